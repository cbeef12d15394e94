import { findByPattern, type Span } from "./patterns.ts";

const REDACTED = "[REDACTED]";

function merged(spans: Span[]): Span[] {
  const result: Span[] = [];
  for (const [start, end] of spans.toSorted((left, right) => left[0] - right[0])) {
    const last = result.at(-1);
    if (last && start <= last[1]) last[1] = Math.max(last[1], end);
    else result.push([start, end]);
  }
  return result;
}

function blankOut(text: string, spans: Span[]): string {
  let result = "";
  let position = 0;
  for (const [start, end] of merged(spans)) {
    result += text.slice(position, start) + REDACTED + text.slice(start, end).replace(/[^\n]+/g, "");
    position = end;
  }
  return result + text.slice(position);
}

/** Replaces secrets and keeps every line where it was. `path` tells settings files from code. */
export async function redactSecrets(text: string, path?: string): Promise<string> {
  const { findBySecretlint } = await import("./secretlint.ts");
  const ours = findByPattern(text, path);
  // Where both see a secret, ours is the narrower: the password of a URL, say, rather than all of it.
  const rest = blankOut(text, ours);
  const theirs = (await findBySecretlint(rest)).filter((span) => !rest.slice(...span).includes(REDACTED));
  return blankOut(rest, theirs);
}
