import { findByPattern, type Span } from "./patterns.ts";

const REDACTED = "[REDACTED]";

/** Spans that overlap or touch share one mark. */
function blankOut(text: string, spans: Span[]): string {
  let result = "";
  let position = 0;
  for (const [index, [start, end]] of spans.toSorted((left, right) => left[0] - right[0]).entries()) {
    if (index === 0 || start > position) result += text.slice(position, start) + REDACTED;
    result += text.slice(Math.max(start, position), end).replace(/[^\n]+/g, "");
    position = Math.max(position, end);
  }
  return result + text.slice(position);
}

/** Replaces secrets and keeps every line where it was. `path` decides whether unquoted values count, as in a settings file. */
export async function redactSecrets(text: string, path?: string): Promise<string> {
  const { findBySecretlint } = await import("./secretlint.ts");
  const ours = findByPattern(text, path);
  // Where both see a secret, ours is the narrower: the password of a URL, say, rather than all of it.
  const rest = blankOut(text, ours);
  const theirs = (await findBySecretlint(rest)).filter((span) => !rest.slice(...span).includes(REDACTED));
  return blankOut(rest, theirs);
}
