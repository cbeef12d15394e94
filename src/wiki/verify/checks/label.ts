import type { Context } from "../context.ts";
import type { Label } from "../references.ts";
import { definitionsOf, holdsName, openSourceFile, type SourceFile } from "../source-file.ts";
import { isStandardName } from "../standard-names.ts";
import { wordSet } from "../words.ts";

/** Words that point at code without naming it. */
const POINTERS = wordSet(`
  here source code see link ref lines line file definition implementation declaration details more example entry
  config docs readme manifest script workflow test module class function method header comment logic setup default`);
const INFLECTED = /(ing|ion|ed|s|ment|ly|ity|ance|ence|al|able|ive|ure|up|out|back|cycle|flow)$/;
const FILES_SEARCHED = 12;

/**
 * The symbol that a link's text really names, if it names one: the words of a link may also be prose, the name of the
 * linked module, or something standard that the lines merely concern.
 */
export async function symbolOf(
  label: Label | undefined,
  file: SourceFile,
  context: Context,
): Promise<string[] | undefined> {
  if (!label) return undefined;
  const { names, isCertain } = label;
  const name = names.at(-1) ?? "";
  if ((await definitionsOf(file, names)).length > 0) return names;
  if (namesModule(name, file)) return undefined;
  if (!isCertain) return (await isMisusedSymbol(name, file, context)) ? names : undefined;
  // `Post.new` cites `initialize`, and `Color.values()` an enum.
  if (names.length > 1 && isStandardName(name) && !holdsName(file.text, name)) return names.slice(0, -1);
  const isStandard = isStandardName(names.join(".")) || names.every(isStandardName);
  return isStandard && !holdsName(file.text, name) ? undefined : names;
}

/** `prepareRelease` may stand for `prepare-release.ts`, unless that file uses the very name. */
function namesModule(name: string, file: SourceFile): boolean {
  const plain = (text: string): string => text.toLowerCase().replace(/[-_]/g, "");
  const parts = file.path.split(/[/.]/);
  return parts.includes(name) || (parts.some((part) => plain(part) === plain(name)) && !holdsName(file.text, name));
}

/** One plain word is prose, unless the file knows nothing of it and it is another file's symbol or a made-up one. */
async function isMisusedSymbol(word: string, file: SourceFile, context: Context): Promise<boolean> {
  const lower = word.toLowerCase();
  const stem = lower.slice(0, Math.max(4, lower.length - 3));
  const isProse = POINTERS.has(lower) || isStandardName(word) || !/^[a-z]{3,}$/.test(lower);
  if (isProse || `${file.path}\n${file.text}`.toLowerCase().includes(stem)) return false;

  const hits = await context.codebase.search(word, { limit: FILES_SEARCHED });
  if (hits.length === 0) return context.isEnglish && !INFLECTED.test(lower);
  for (const path of new Set(hits.map((hit) => hit.path))) {
    const other = await openSourceFile(path, context.codebase);
    const definitions = other ? await definitionsOf(other, [word]) : [];
    if (definitions.some(({ lines }) => lines.end > lines.start)) return true;
  }
  return false;
}
