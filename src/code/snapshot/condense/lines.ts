import type { LineRange } from "../../codebase.ts";

export function linesIn({ start, end }: LineRange): number[] {
  const lines: number[] = [];
  for (let line = start; line <= end; line++) lines.push(line);
  return lines;
}

export function isBlank(text: string): boolean {
  return !/\S/.test(text);
}

/** Nothing but brackets, or `end`. */
export function isPunctuation(text: string): boolean {
  return /^([\s()[\]{};,]*|\s*end)$/.test(text);
}
