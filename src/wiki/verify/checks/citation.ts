import type { LineRange } from "../../../code/codebase.ts";
import { draftUrl } from "../../document/link-target.ts";
import { broken, type Context, SOUND, type Verdict } from "../context.ts";
import type { Label } from "../references.ts";
import { definitionsOf, holdsName, openSourceFile, overlaps, type SourceFile, textAt } from "../source-file.ts";
import { symbolOf } from "./label.ts";

/** A range that runs this little past the end of its file is a slip; more, and the writer was guessing. */
const MAX_OVERRUN = 2;

export async function checkLines(
  path: string,
  lines: LineRange,
  label: Label | undefined,
  context: Context,
): Promise<Verdict> {
  const file = await openSourceFile(path, context.codebase);
  const shown = context.shown && (context.shown.get(path) ?? []);
  if (!file || shown?.length === 0) return broken(`${path} is not among the files that were read`);

  const symbol = await symbolOf(label, file, context);
  if (symbol) return checkSymbol(file, lines, symbol);
  if (!liesIn(lines, file.lines.length + MAX_OVERRUN) || lines.start > file.lines.length)
    return broken(outOfFile(file, lines));
  if (shown && !shown.some((range) => overlaps(range, lines)))
    return broken(`${path} was read, but not its ${describe(lines)}`);
  if (liesIn(lines, file.lines.length)) return SOUND;
  return moveTo(file, { start: lines.start, end: file.lines.length }, outOfFile(file, lines));
}

/** A link to a whole file whose text is a symbol says that the symbol is in there. */
export async function checkMention(path: string, label: Label | undefined, context: Context): Promise<Verdict> {
  const isSource = context.codebase.files.get(path)?.role === "source";
  const file = isSource && label?.isCertain ? await openSourceFile(path, context.codebase) : undefined;
  const name = file && (await symbolOf(label, file, context))?.at(-1);
  return file && name && !holdsName(file.text, name) ? broken(`${name} is not in ${path}`) : SOUND;
}

async function checkSymbol(file: SourceFile, lines: LineRange, names: readonly string[]): Promise<Verdict> {
  const name = names.at(-1) ?? "";
  const isInFile = liesIn(lines, file.lines.length);
  if (isInFile && holdsName(textAt(file, lines), name) && !(await citesNamesake(file, lines, names))) return SOUND;

  const found = await locate(file, names, isInFile ? lines : { start: lines.start, end: lines.start });
  if (!found) return broken(`${name} is not in ${file.path}`);
  return moveTo(
    file,
    found,
    isInFile ? `${names.join(".")} is not at ${describe(lines)} of ${file.path}` : outOfFile(file, lines),
  );
}

/** The link says `Reader.close`, but the lines are those of `Writer.close`. */
async function citesNamesake(file: SourceFile, lines: LineRange, names: readonly string[]): Promise<boolean> {
  if (names.length < 2) return false;
  const meant = await definitionsOf(file, names);
  const namesakes = await definitionsOf(file, names.slice(-1));
  const isCited = (definition: { lines: LineRange }): boolean => overlaps(definition.lines, lines);
  return namesakes.some(isCited) && !meant.some(isCited);
}

/** The symbol's nearest definition, or else the nearest line that holds it. */
async function locate(file: SourceFile, names: readonly string[], cited: LineRange): Promise<LineRange | undefined> {
  const name = names.at(-1) ?? "";
  const definitions = (await definitionsOf(file, names)).map(({ lines }) => lines);
  const grown = definitions
    .flatMap((definition) => growTo(definition, cited, file))
    .find((range) => holdsName(textAt(file, range), name));
  if (grown) return grown;

  const defining = definitions.filter((range) => holdsName(textAt(file, range), name));
  const holding = file.lines.flatMap((line, index) =>
    holdsName(line, name) ? [{ start: index + 1, end: index + 1 }] : [],
  );
  const gap = ({ start }: LineRange): number => Math.abs(start - cited.start);
  return (defining.length > 0 ? defining : holding).sort((left, right) => gap(left) - gap(right))[0];
}

/** Lines in a symbol's body or in the comment above it were chosen on purpose: they stay, and the range takes in its name. */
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

function moveTo({ path }: SourceFile, lines: LineRange, reason: string): Verdict {
  return { kind: "misplaced", reason, url: draftUrl({ path, lines }) };
}

function outOfFile(file: SourceFile, lines: LineRange): string {
  return `${file.path} has ${file.lines.length} lines, and no ${describe(lines)}`;
}

function describe({ start, end }: LineRange): string {
  return start === end ? `line ${start}` : `lines ${start}-${end}`;
}
