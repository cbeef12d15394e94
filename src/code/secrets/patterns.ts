// What secretlint's preset misses. Every repetition is bounded or anchored, so no input takes quadratic time.

export type Span = [start: number, end: number];

/** The secret is the first group, or else the whole match. */
const TOKENS = [
  /\bAIza[\w-]{35}/dg,
  /\bGOCSPX-[\w-]{20,}/dg,
  /(?<![\w-])eyJ[\w-]{8,}\.eyJ[\w-]{4,}\.[\w-]{8,}/dg,
  /\b(?:AKIA|ASIA)[A-Z0-9]{16}\b/dg,
  /\b(?:gh[pousr]_|github_pat_|glpat-|npm_(?=[A-Za-z0-9]{36})|[sr]k_(?:live|test)_|whsec_|sk-(?:ant|proj)-|xox[abprs]-)[\w-]{20,}/dg,
  /\bsk-[A-Za-z0-9]{32,}/dg,
  /:\/\/[^\s:/@"'`]{0,100}:(?![$<{%*[])([^\s/@"'`]{3,200})@/dg,
  /\b(?:Bearer|Basic) (?=[\w.+/=-]{0,100}\d)([\w.+/=-]{20,})/dg,
  /\b(?:AccountKey|SharedAccessKey|_authToken|_auth)=(?!\$)([\w+/=-]{16,})/dg,
  /;(?: ?Password|Pwd)=(?![$<{%])([^;"'\s]{4,200})/dgi,
  /env\w{0,4}(?:\.\w{1,5})?\(["']\w{0,40}(?:PASSWORD|SECRET|TOKEN|API_KEY|SECRET_KEY)["'], ?["']([^"'\n]{4,200})["']/dgi,
  /<(?:password|secret|apiKey)>(?!\$)([^<\n]{4,200})</dgi,
];

const SECRET_NAME =
  /(?:(pass(?:word|wd|phrase)|[_.]pwd|[_.]pass|secret(?:[_.-]?(?:access[_.-]?)?key(?:_base)?)?)|token|credentials?|(?:api|access|auth|private|signing|encryption|license|master)[_.-]?key)/
    .source;
const QUOTED_VALUE = new RegExp(
  `${SECRET_NAME}["'\\]]{0,2}(?:: ?&?\\w{1,20}| string)?[ \\t]{0,40}(?::=|=>|[:=]|" value=)[ \\t]{0,40}[rb@]?(["'\`])((?:(?!\\2)[^\\n\\\\]|\\\\.){4,500})\\2`,
  "dgi",
);
const BARE_VALUE = new RegExp(
  `${SECRET_NAME}[ \\t]{0,40}([:=])[ \\t]{0,40}([^\\s"'\`;]{4,500})(?=[ \\t]{0,40}(?:$|[#;\\\\"'\`]))`,
  "dgim",
);
const SETTINGS_FILE =
  /\.(ya?ml|ini|cfg|conf|cnf|properties|toml|sh|bash|zsh|md|rst|txt|config)$|(^|[/.])env\b|(^|\/)[^./]+$/i;
const PLACEHOLDER =
  /^\W+$|^<\w+$|^\$[A-Za-z_]\w*$|^[<{%[(].*[>}%\])]$|[$#]\{|\{\{|\$\(|^(x+|\.+|true|false|null|none|string|required|optional|inherit|include|same-origin)$|^(your|my)[_ -]|^\.{0,2}\/\w+[/.]|^https?:|^(process\.env|os\.environ)/i;
const NAMES_A_SECRET = /^[a-z_. -]{0,40}(password|secret|token|key)[a-z_. -]{0,40}$|password.* .* | .* .*password/i;

function looksRandom(value: string): boolean {
  if (value.length < 12 || !/^[\w+/=.~:-]+$/.test(value)) return false;
  return (/\d/.test(value) && /[a-z]/i.test(value)) || (value.match(/[a-z][A-Z]/g)?.length ?? 0) > value.length / 6;
}

/** Any password is a secret, but `token` and `key` also name harmless things, so their values must look random. */
function assignedSecrets(text: string, pattern: RegExp): Span[] {
  return [...text.matchAll(pattern)].flatMap(({ 1: passwordName, 3: value = "", indices }) => {
    if (PLACEHOLDER.test(value) || NAMES_A_SECRET.test(value)) return [];
    return (passwordName || looksRandom(value)) && indices?.[3] ? [indices[3]] : [];
  });
}

/** Also catches a key that is cut short, indented, or written as string literals. */
function privateKeys(text: string): Span[] {
  const header = /-----BEGIN [A-Z0-9 ]{0,30}PRIVATE KEY(?: BLOCK)?-----((?:[\w\s+/=\\"',:#*>.]|-(?!----)){0,16000})/dg;
  return [...text.matchAll(header)].flatMap(({ 1: body = "", indices }): Span[] => {
    const pieces = [...body.matchAll(/[A-Za-z0-9+/]{16,}={0,2}|[A-Za-z0-9+/]{1,15}={1,2}/g)];
    const [first, last, start] = [pieces[0], pieces.at(-1), indices?.[1]?.[0]];
    if (!first || !last || start === undefined || !/[A-Za-z0-9+/]{32}/.test(body)) return [];
    const isClosed = text.startsWith("-----END", start + body.length);
    return [[start + first.index, start + (isClosed ? body.trimEnd().length : last.index + last[0].length)]];
  });
}

export function findByPattern(text: string, path: string | undefined): Span[] {
  const tokens = TOKENS.flatMap((pattern) =>
    [...text.matchAll(pattern)].flatMap(({ indices }) => indices?.slice(-1) ?? []),
  );
  // In code an unquoted value is a variable. Text without a path may be either, so its values must look random.
  const bare = path === undefined || SETTINGS_FILE.test(path) ? assignedSecrets(text, BARE_VALUE) : [];
  const sureBare = path === undefined ? bare.filter((span) => looksRandom(text.slice(...span))) : bare;
  return [...tokens, ...privateKeys(text), ...assignedSecrets(text, QUOTED_VALUE), ...sureBare].filter(
    (span) => span !== undefined,
  );
}
