import { cut } from "../text.ts";

const MAX_HIT_CHARACTERS = 240;

// ASCII only: Chinese and Japanese put no space between a name and the words around it.
function isWordCharacter(character: string | undefined): boolean {
  return character !== undefined && /\w/.test(character);
}

/** Whether `literal` occurs other than as part of a longer word. */
export function occursAsWord(text: string, literal: string): boolean {
  if (literal === "") return false;
  const [opensWord, closesWord] = [isWordCharacter(literal[0]), isWordCharacter(literal.at(-1))];
  for (let index = text.indexOf(literal); index >= 0; index = text.indexOf(literal, index + 1)) {
    const joinsBefore = opensWord && isWordCharacter(text[index - 1]);
    const joinsAfter = closesWord && isWordCharacter(text[index + literal.length]);
    if (!joinsBefore && !joinsAfter) return true;
  }
  return false;
}

/** The first lines that hold `literal`, ignoring case. A long line is cut around the hit. */
export function findLines(text: string, literal: string, limit: number): { line: number; text: string }[] {
  const wanted = literal.toLowerCase();
  const hits: { line: number; text: string }[] = [];
  for (const [index, line] of text.split("\n").entries()) {
    if (hits.length >= limit) break;
    const column = line.toLowerCase().indexOf(wanted);
    if (column < 0) continue;
    const start = line.length > MAX_HIT_CHARACTERS ? Math.max(0, column - MAX_HIT_CHARACTERS / 3) : 0;
    hits.push({ line: index + 1, text: cut(line, start, start + MAX_HIT_CHARACTERS) });
  }
  return hits;
}
