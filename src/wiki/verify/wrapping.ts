const FENCE = /^\s*(`{3,}|~{3,})\s*(\w*)\s*$/;
const MARKDOWN_FENCE = /^(markdown|md|gfm)$/i;
const CHATTER =
  /^(sure\b|certainly\b|okay\b|here(?:'s|’s| is) (the|your|a) (\w+ )?(wiki|page|draft|markdown)|i(?:'ve|’ve| have| hope|'ll| will) |let me know|would you like)/i;

/** Takes off a fence around a whole answer, with whatever the model said before and after it. */
export function unwrap(answer: string): string {
  const lines = answer.split(/\r?\n/);
  const opening = lines.findIndex((line) => FENCE.test(line) || /^#{1,2} /.test(line));
  const language = FENCE.exec(lines[opening] ?? "")?.[2];
  if (language === undefined) return answer;

  const inside = lines.slice(opening + 1);
  const isPage = /^\s*#{1,2} /.test(inside.join("\n")) && inside.some((line) => line.startsWith("## "));
  if (!isPage || !(language === "" || MARKDOWN_FENCE.test(language))) return answer;
  // The page's own fences come in pairs, so an odd one out closes the wrapper.
  const fences = inside.flatMap((line, index) => (/^\s*(`{3,}|~{3,})/.test(line) ? [index] : []));
  return inside.slice(0, fences.length % 2 === 1 ? fences.at(-1) : undefined).join("\n");
}

/** The same for a piece of a page, which is only unwrapped when the fence is all there is to it. */
export function unwrapText(text: string): string {
  return /^(`{3,})(?:markdown|md)\r?\n(.*)\n\1$/s.exec(text.trim())?.[2] ?? text;
}

/** Words that the model addresses to us, and not to the wiki's reader. */
export function isChatter(text: string): boolean {
  return CHATTER.test(text);
}
