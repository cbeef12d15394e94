export function splitLines(text: string): string[] {
  return text === "" ? [] : text.replace(/\n$/, "").split("\n");
}

/** Half a surrogate pair is not valid JSON to every reader, the model's API among them. */
export function cut(text: string, start: number, end: number): string {
  return text.slice(start, end).replace(/^\p{Cs}|\p{Cs}$/gu, "");
}

/** Clip plain text before it is escaped: cutting Markdown afterwards could bring a mention back to life. */
export function clip(text: string, maxCharacters: number): string {
  return text.length <= maxCharacters ? text : `${cut(text, 0, maxCharacters - 1)}…`;
}

export function onOneLine(text: string): string {
  return text.replace(/\s+/g, " ").trim();
}

export function dollars(usd: number): string {
  return usd > 0 && usd < 0.005 ? "under $0.01" : `$${usd.toFixed(2)}`;
}

export function escapeRegExp(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
}

export function indentOf(line: string): number {
  return line.length - line.trimStart().length;
}

/** Escapes these tags in text that goes into a prompt, so that it cannot end its own block or begin another. */
export function defuse(text: string, tags: readonly string[]): string {
  const tag = `(?:${tags.join("|")})`;
  return text.replace(new RegExp(`<(?= {0,9}/ {0,9}${tag}(?![\\w-])|${tag} (?:path|id|number|by)=)`, "gi"), "<\\");
}

const FENCE = /^\s*(?:(?:[-*+]|\d{1,9}[.)]) +)?(`{3,}|~{3,})(.*)$/;

/** The Markdown code fence that a line opens. `info` is what follows the marks, usually a language. */
export function openingFence(line: string): { marks: string; info: string } | undefined {
  const [, marks, info = ""] = FENCE.exec(line) ?? [];
  const isCodeSpan = marks?.startsWith("`") && info.includes("`");
  return marks === undefined || isCodeSpan ? undefined : { marks, info: info.trim() };
}

export function closesFence(line: string, marks: string): boolean {
  return /^(`+|~+)$/.test(line.trim()) && line.trim().startsWith(marks);
}
