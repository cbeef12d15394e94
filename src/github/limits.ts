/** For a body, a comment and each text of a check run. GitHub counts some in characters; bytes are never fewer. */
export const MAX_TEXT_BYTES = 65_535;

/** Keeps the leading paragraphs that fit. A last resort: callers bound each part of a text themselves. */
export function fitParagraphs(markdown: string, maxBytes: number): string {
  if (Buffer.byteLength(markdown) <= maxBytes) return markdown;
  const notice = "\n\n(Cut short to fit GitHub's limit.)";
  const start = Buffer.from(markdown)
    .subarray(0, maxBytes - notice.length)
    .toString();
  return start.slice(0, Math.max(0, start.lastIndexOf("\n\n"))) + notice;
}
