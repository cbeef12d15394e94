import type { LineRange } from "../../../code/codebase.ts";
import { findDefinitions } from "../../../code/definitions.ts";
import { intersects } from "../../../code/line-ranges.ts";
import { draftUrl } from "../../document/link-target.ts";
import { broken, type ReferenceVerdict, VALID, type VerifyContext } from "../context.ts";
import type { LinkLabel } from "../references.ts";
import { containsName, definitionsOf, openSourceFile, type SourceFile, textOfLines } from "../source-file.ts";
import { isStandardName, wordSet } from "../standard-names.ts";

/** A range that ends at most this many lines past the end of its file is trimmed; a longer one is broken. */
const MAX_OVERRUN = 2;

/** Link texts that are prose, not symbols. */
const POINTERS = wordSet(`
  here source code see link ref lines line file definition implementation declaration details more example entry
  config docs readme manifest script workflow test module class function method header comment logic setup default`);
const INFLECTED = /(ing|ion|ed|s|ment|ly|ity|ance|ence|al|able|ive|ure|up|out|back|cycle|flow)$/;
const FILES_SEARCHED = 12;

export async function checkLines(
  path: string,
  lines: LineRange,
  label: LinkLabel | undefined,
  context: VerifyContext,
): Promise<ReferenceVerdict> {
  const file = await openSourceFile(path, context.codebase);
  const shown = context.shown && (context.shown.get(path) ?? []);
  if (!file || shown?.length === 0) return broken(`${path} is not among the files that were read`);

  const symbol = await symbolNamedBy(label, file, context);
  if (symbol) return checkSymbol(file, lines, symbol);
  if (!liesIn(lines, file.lines.length + MAX_OVERRUN) || lines.start > file.lines.length)
    return broken(outOfFile(file, lines));
  if (shown && !shown.some((range) => intersects(range, lines)))
    return broken(`${path} was read, but not its ${describe(lines)}`);
  if (liesIn(lines, file.lines.length)) return VALID;
  return moveTo(file, { start: lines.start, end: file.lines.length }, outOfFile(file, lines));
}

/** A link to a whole file whose text is a symbol says that the symbol is in there. */
export async function checkMention(
  path: string,
  label: LinkLabel | undefined,
  context: VerifyContext,
): Promise<ReferenceVerdict> {
  const isSource = context.codebase.files.get(path)?.role === "source";
  const file = isSource && label?.isCertain ? await openSourceFile(path, context.codebase) : undefined;
  const name = file && (await symbolNamedBy(label, file, context))?.at(-1);
  return file && name && !containsName(file.text, name) ? broken(`${name} is not in ${path}`) : VALID;
}

async function checkSymbol(file: SourceFile, lines: LineRange, names: readonly string[]): Promise<ReferenceVerdict> {
  const name = names.at(-1) ?? "";
  const isInFile = liesIn(lines, file.lines.length);
  if (isInFile && containsName(textOfLines(file, lines), name) && !(await citesNamesake(file, lines, names)))
    return VALID;

  const found = await locate(file, names, isInFile ? lines : { start: lines.start, end: lines.start });
  if (!found) return broken(`${name} is not in ${file.path}`);
  if (!isInFile) return moveTo(file, found, outOfFile(file, lines));
  return moveTo(file, found, `${names.join(".")} is not at ${describe(lines)} of ${file.path}`);
}

/** The link says `Reader.close`, but the lines are those of `Writer.close`. */
async function citesNamesake(file: SourceFile, lines: LineRange, names: readonly string[]): Promise<boolean> {
  if (names.length < 2) return false;
  const meant = await definitionsOf(file, names);
  const namesakes = await definitionsOf(file, names.slice(-1));
  const isCited = (definition: { lines: LineRange }): boolean => intersects(definition.lines, lines);
  return namesakes.some(isCited) && !meant.some(isCited);
}

/** The symbol's nearest definition, or else the nearest line that holds it. */
async function locate(file: SourceFile, names: readonly string[], cited: LineRange): Promise<LineRange | undefined> {
  const name = names.at(-1) ?? "";
  const definitions = (await definitionsOf(file, names)).map(({ lines }) => lines);
  const grown = definitions
    .flatMap((definition) => growTo(definition, cited, file))
    .find((range) => containsName(textOfLines(file, range), name));
  if (grown) return grown;

  const defining = definitions.filter((range) => containsName(textOfLines(file, range), name));
  const holding = file.lines.flatMap((line, index) =>
    containsName(line, name) ? [{ start: index + 1, end: index + 1 }] : [],
  );
  const gap = ({ start }: LineRange): number => Math.abs(start - cited.start);
  return (defining.length > 0 ? defining : holding).sort((left, right) => gap(left) - gap(right))[0];
}

/** If the cited lines are in a symbol's body or in the comment above it, extends them to the line that names it. */
function growTo(definition: LineRange, cited: LineRange, file: SourceFile): LineRange[] {
  const isInBody = definition.start < cited.start && cited.start < cited.end && cited.end <= definition.end;
  if (isInBody) return [{ start: definition.start, end: cited.end }];
  const between = file.lines.slice(cited.start - 1, definition.start - 1);
  const isInComment = cited.start >= 1 && between.length > 0 && between.every((line) => /^\s*(\/[/*]|[*#])/.test(line));
  return isInComment ? [{ start: cited.start, end: definition.start }] : [];
}

function liesIn({ start, end }: LineRange, lineCount: number): boolean {
  return start >= 1 && start <= end && end <= lineCount;
}

function moveTo({ path }: SourceFile, lines: LineRange, reason: string): ReferenceVerdict {
  return { kind: "fixable", reason, url: draftUrl({ path, lines }) };
}

function outOfFile(file: SourceFile, lines: LineRange): string {
  return `${file.path} has ${file.lines.length} lines, and no ${describe(lines)}`;
}

function describe({ start, end }: LineRange): string {
  return start === end ? `line ${start}` : `lines ${start}-${end}`;
}

/**
 * The symbol that a link's text really names, if it names one: the words of a link may also be prose, the name of the
 * linked module, or something standard that the lines merely concern.
 */
async function symbolNamedBy(
  label: LinkLabel | undefined,
  file: SourceFile,
  context: VerifyContext,
): Promise<string[] | undefined> {
  if (!label) return undefined;
  const { names, isCertain } = label;
  const name = names.at(-1) ?? "";
  if ((await definitionsOf(file, names)).length > 0) return names;
  if (namesModule(name, file)) return undefined;
  if (!isCertain) return (await isMisusedSymbol(name, file, context)) ? names : undefined;
  if (!label.isBackticked && (await isProductName(names, context))) return undefined;
  // `Post.new` cites `initialize`, and `Color.values()` an enum.
  if (names.length > 1 && isStandardName(name) && !containsName(file.text, name)) return names.slice(0, -1);
  const isStandard = isStandardName(names.join(".")) || names.every(isStandardName);
  return isStandard && !containsName(file.text, name) ? undefined : names;
}

/** "Socket.IO" and "GraphQL" are spelled like code. The repository mentions them, but defines no such thing. */
async function isProductName(names: readonly string[], { codebase }: VerifyContext): Promise<boolean> {
  const mentions = await codebase.search(names.join("."), { limit: 1 });
  return mentions.length > 0 && (await findDefinitions(codebase, names)).length === 0;
}

/** `prepareRelease` may stand for `prepare-release.ts`, unless that file uses the very name. */
function namesModule(name: string, file: SourceFile): boolean {
  const plain = (text: string): string => text.toLowerCase().replace(/[-_]/g, "");
  const parts = file.path.split(/[/.]/);
  return parts.includes(name) || (parts.some((part) => plain(part) === plain(name)) && !containsName(file.text, name));
}

/**
 * Whether a one-word link text is meant as a symbol: it is not in this file, and either another file defines it or it
 * occurs nowhere and does not look like English.
 */
async function isMisusedSymbol(word: string, file: SourceFile, context: VerifyContext): Promise<boolean> {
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
