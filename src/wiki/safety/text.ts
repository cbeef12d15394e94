/** A zero-width space: inside `@name` or `#12`, it stops GitHub from acting on them, and readers do not see it. */
const BREAK = "\u200B";
const HIDDEN = /[^\P{Cc}\n\t]|[\u202A-\u202E\u2066-\u2069\uFEFF\u{E0000}-\u{E007F}]/gu;
const CLOSING_KEYWORD =
  /\b(c(?=lose[sd]?\b)|f(?=ix(?:e[sd])?\b)|r(?=esolve[sd]?\b))(?=\w+:? {0,9}(?:[\w./-]{0,140}#\d|GH-\d|https?:))/gi;
const WEB_ADDRESS = /((?:https?:\/\/|www\.)[^\s`]*[^\s`.,;:!?)'"])/i;

/** Drops control characters, and those that reorder or hide text from a reviewer. */
export function withoutHidden(text: string): string {
  return text.replace(HIDDEN, "");
}

/** GitHub records a link to an issue on that issue's timeline, and closes the issue if the link follows `fixes`. */
export function isIssueUrl(url: string): boolean {
  return /\/(issues|pull|discussions)\/\d/i.test(url);
}

/** Stops GitHub from acting on `@name`, `#12`, issue addresses and `fixes #12`. */
export function disableGitHubReferences(text: string): string {
  return disableClosingKeywords(text)
    .replace(/(?<![a-z\d])@(?=[a-z\d])/gi, `@${BREAK}`)
    .replace(/(#|\bGH-|\/(?:issues|pull|discussions)\/)(?=\d)/gi, `$1${BREAK}`);
}

/** Untrusted text as one line of Markdown that is safe anywhere, a table cell included. */
export function inertText(text: string): string {
  // `split` keeps what the pattern captured, at the odd places.
  const parts = disableClosingKeywords(visibleLine(text)).split(WEB_ADDRESS);
  return parts
    .map((part, index) => (index % 2 === 1 ? inertCode(part) : escapeMarkdown(disableGitHubReferences(part))))
    .join("")
    .replace(/^[#+=-]/, "\\$&")
    .replace(/^(\d+)([.)])(?= |$)/, "$1\\$2");
}

/** Untrusted text as one code span. A table cell needs its pipes escaped; elsewhere the backslash would show. */
export function inertCode(text: string, { inTable = true }: { inTable?: boolean } = {}): string {
  // A squash merge can copy a pull request's body into a commit message, where code spans protect nothing.
  const line = disableClosingKeywords(visibleLine(text));
  const code = inTable ? line.replace(/(\\?)\|/g, (_, slash: string) => `${slash && slash + BREAK}\\|`) : line;
  const longestRun = (code.match(/`+/g) ?? []).reduce((longest, run) => Math.max(longest, run.length), 0);
  const fence = "`".repeat(longestRun + 1);
  const padding = longestRun > 0 || code === "" ? " " : "";
  return `${fence}${padding}${code}${padding}${fence}`;
}

/** Untrusted text as one line of a commit message or a title: it notifies nobody, closes nothing and skips no CI. */
export function commitSafe(text: string): string {
  return disableGitHubReferences(visibleLine(text))
    .replace(/\[((?:skip|no)[ -](?:ci|actions)|(?:ci|actions)[ -]skip)\]/gi, "($1)")
    .replace(/\b(skip-checks|co-authored-by|signed-off-by):/gi, `$1${BREAK}:`);
}

function disableClosingKeywords(text: string): string {
  return text.replace(CLOSING_KEYWORD, `$1${BREAK}`);
}

function visibleLine(text: string): string {
  return withoutHidden(text.replace(/[\s\u0085]+/g, " ")).trim();
}

function escapeMarkdown(text: string): string {
  return text
    .replace(/[\\`*[\]|~$]|(?<![\p{L}\p{N}])_|_(?![\p{L}\p{N}])/gu, "\\$&")
    .replace(/&(?=[#\w])/g, "&amp;")
    .replaceAll("<", "&lt;")
    .replaceAll(">", "&gt;");
}
