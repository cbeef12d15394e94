export function splitLines(text: string): string[] {
  return text === "" ? [] : text.replace(/\n$/, "").split("\n");
}

/** Half a surrogate pair is not valid JSON to every reader, the model's API among them. */
export function cut(text: string, start: number, end: number): string {
  return text.slice(start, end).replace(/^\p{Cs}|\p{Cs}$/gu, "");
}

export function shorten(text: string, maxCharacters: number): string {
  return text.length <= maxCharacters ? text : `${cut(text, 0, maxCharacters - 1)}…`;
}

export function onOneLine(text: string): string {
  return text.replace(/\s+/g, " ").trim();
}

export function indentOf(line: string): number {
  return line.length - line.trimStart().length;
}
