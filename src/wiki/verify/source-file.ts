import type { Codebase, Definition, LineRange } from "../../code/codebase.ts";
import { splitLines } from "../../text.ts";
import { spellingsOf } from "./code-span.ts";

export interface SourceFile {
  path: string;
  text: string;
  lines: string[];
  definitions(): Promise<Definition[]>;
}

export async function openSourceFile(path: string, codebase: Codebase): Promise<SourceFile | undefined> {
  const text = await codebase.read(path);
  if (text === undefined) return undefined;
  const definitions = async (): Promise<Definition[]> => (await codebase.outline(path))?.definitions ?? [];
  return { path, text, lines: splitLines(text), definitions };
}

export function textOfLines(file: SourceFile, { start, end }: LineRange): string {
  return file.lines.slice(Math.max(0, start - 1), end).join("\n");
}

export function containsName(text: string, name: string): boolean {
  return spellingsOf(name).some((spelling) => containsWord(text, spelling));
}

/** The definitions that `Url.parse` may mean: those of `parse` in `Url`, or failing that any of `parse`. */
export async function definitionsOf(file: SourceFile, names: readonly string[]): Promise<Definition[]> {
  const [name, owner] = names.toReversed();
  const unqualified = (full: string): string => full.replace(/[?!=]$/, "").replace(/^.*(\.|::)/s, "");
  const named = (await file.definitions()).filter((definition) => unqualified(definition.name) === name);
  const owned = named.filter((definition) => owner !== undefined && containsWord(definition.parent ?? "", owner));
  return owned.length > 0 ? owned : named;
}

/** Stricter than `occursAsWord`, which finds `src/` in `src/a.ts`: no word character may touch either end of `name`. */
export function containsWord(text: string, name: string): boolean {
  const isWordCharacter = (index: number): boolean => /\w/.test(text.charAt(index));
  for (let index = text.indexOf(name); index >= 0 && name !== ""; index = text.indexOf(name, index + 1)) {
    if (!isWordCharacter(index - 1) && !isWordCharacter(index + name.length)) return true;
  }
  return false;
}
