const COMMAND = /^ {0,3}\/wiki(?:\s|$)/i;
const FENCE = /^\s*(?:(?:[-*+]|\d{1,9}[.)]) +)?(`{3,}|~{3,})(.*)$/;
const QUOTE = /^\s*(?:(?:[-*+]|\d{1,9}[.)]) +)?>/;
/** Whatever opens or closes a stretch of quoted text within or across lines. */
const DELIMITER = /`+|<!--|-->|<\/?(?:pre|code|blockquote)\b/gi;

/**
 * The comment from its first command on, or undefined. A command starts a line, outside quotes and code.
 * This runs on strangers' text while a webhook waits, so it is one linear pass and not a Markdown parser.
 */
export function findCommand(commentBody: string): string | undefined {
  const lines = commentBody.replace(/[\u00a0\ufeff]/g, " ").split(/\r\n|\r|\n/);
  let fence: string | undefined;
  let closer: string | undefined;
  let isQuoted = false;

  for (const [index, line] of lines.entries()) {
    if (fence) {
      if (closesFence(line, fence)) fence = undefined;
    } else if (line.trim() === "") {
      // A quote and a code span both end with their paragraph.
      isQuoted = false;
      if (closer?.startsWith("`")) closer = undefined;
    } else if (closer === undefined && opensFence(line)) {
      fence = opensFence(line);
    } else if (isQuoted || (closer === undefined && QUOTE.test(line))) {
      isQuoted = true;
    } else if (closer === undefined && COMMAND.test(line)) {
      return `/wiki${lines.slice(index).join("\n").trim().slice("/wiki".length)}`;
    } else {
      closer = closerAfter(line, closer);
    }
  }
  return undefined;
}

function opensFence(line: string): string | undefined {
  const [, marks, rest] = FENCE.exec(line) ?? [];
  const isCodeSpan = marks?.startsWith("`") && rest?.includes("`");
  return isCodeSpan ? undefined : marks;
}

function closesFence(line: string, fence: string): boolean {
  return /^(`+|~+)$/.test(line.trim()) && line.trim().startsWith(fence);
}

/** The delimiter still awaited at the end of `line`. */
function closerAfter(line: string, awaited: string | undefined): string | undefined {
  let closer = awaited;
  for (const [delimiter] of line.toLowerCase().matchAll(DELIMITER)) {
    if (closer === undefined) closer = closerOf(delimiter);
    else if (delimiter === closer) closer = undefined;
  }
  return closer;
}

function closerOf(delimiter: string): string | undefined {
  if (delimiter.startsWith("`")) return delimiter;
  if (delimiter === "<!--") return "-->";
  return /^<\w/.test(delimiter) ? delimiter.replace("<", "</") : undefined;
}
