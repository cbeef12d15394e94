import type { Definition, LineRange, Outline } from "../../../code/codebase.ts";
import { encloses, intersects } from "../../../code/line-ranges.ts";
import { DEDENT, type Token } from "../../../code/parse/tokens.ts";
import type { Block } from "../../document/blocks.ts";
import { readableText } from "../words.ts";
import type { CodeExcerpt } from "./finding.ts";
import { type Past, type Revision, sourceText } from "./history.ts";
import { hunksIn } from "./line-diff.ts";
import { type SourceText, spelling } from "./source-text.ts";
import { symbolOf, type Trace } from "./trace.ts";

/** A change to code that a block depends on. */
export interface CodeChange {
  /** That code as it is now. */
  state: string;
  excerpts: CodeExcerpt[];
}

/** One file at one commit. */
interface ParsedFile {
  source: SourceText;
  outline: Outline | undefined;
}

/** A few sentences cannot speak for every method of a class with more lines of code than this. */
const LARGE_CLASS_LINES = 80;
const PRIVATE_NAME = /^(?:#|_(?!_\w+__$))/;
const PRIVATE_FIELD = /^\s*(?:(?:static |readonly )*[#_]\w|(?:@\w+ )*(?:file)?private\b(?!:))/;

/** With its class or receiver, as in `Store.save`. */
function fullName({ parent, name }: Definition): string {
  return parent ? `${parent}.${name}` : name;
}

/** Overloads share a name. */
export function byName(outline: Outline | undefined): Map<string, Definition[]> {
  const groups = new Map<string, Definition[]>();
  for (const definition of outline?.definitions ?? []) {
    groups.set(fullName(definition), [...(groups.get(fullName(definition)) ?? []), definition]);
  }
  return groups;
}

/**
 * What changed in the whole definitions that a citation points into. `isAllCited` is set when it cites just those
 * definitions, so that the answer also holds for the cited lines.
 */
export async function changeAround(
  { link, path, revision, isSplitOff }: Trace,
  block: Block,
  past: Past,
): Promise<{ change?: CodeChange | undefined; isAllCited?: boolean }> {
  const { lines } = link;
  if (!lines || (!revision && !isSplitOff)) return {};
  const [old, now] = [await sourceText(past.base, link.path), await sourceText(past.head, path)];
  if (!old || !now) return {};
  const before = { source: old, outline: await past.base.outline(link.path) };
  const after = { source: now, outline: await past.head.outline(path) };
  const cited = citedDefinitions(lines, symbolOf(link.text), before.outline);
  const tokens = old.tokensIn(lines);
  const isWholeFile = revision && cited.length === 0 && tokens.length >= old.tokensIn(old.whole).length;
  if (isWholeFile && spelling(old.tokens) !== spelling(now.tokens)) {
    const excerpt = { path, lines: now.whole, change: { revision, hunks: revision.hunks } };
    return { change: { state: spelling(now.tokens), excerpts: [excerpt] } };
  }
  // Lines that moved to another file have left their old definition behind.
  const kept = isSplitOff ? cited.filter((definition) => byName(after.outline).has(fullName(definition))) : cited;
  const isAllCited =
    kept.length > 0 &&
    kept.every((definition) => encloses(lines, definition.lines)) &&
    tokens.every(({ line }) => kept.some((definition) => encloses(definition.lines, { start: line, end: line })));
  return { change: compareDefinitions(kept, block, { before, after, revision }, lines), isAllCited };
}

/** A class counts when the citation takes in its head or bears its name, not when it is of one member or field. */
function citedDefinitions(lines: LineRange, label: string | undefined, outline: Outline | undefined): Definition[] {
  // A heading, or a key such as `jobs:`, holds many unrelated things. A settings table counts when cited from its start.
  const all = (outline?.definitions ?? []).filter(
    (each) => each.kind !== "heading" && (each.kind !== "section" || each.lines.start === lines.start),
  );
  const touched = all.filter(
    (each) => intersects(each.lines, lines) || (each.docLines && intersects(each.docLines, lines)),
  );
  const cited = touched.filter(
    (each) => each.name === label || lines.start <= each.head.end || membersOf(each, outline).length === 0,
  );
  return cited.filter((inner) => !cited.some((outer) => isMember(inner, outer) && encloses(lines, outer.lines)));
}

/**
 * Undefined when each of the definitions still says what it said, as far as the block can depend on it. `cited` are
 * the block's lines in the old file.
 */
export function compareDefinitions(
  olds: readonly Definition[],
  block: Block,
  { before, after, revision }: { before: ParsedFile; after: ParsedFile; revision: Revision | undefined },
  cited?: LineRange,
): CodeChange | undefined {
  const named = new Set(readableText([block]).match(/[\p{L}\p{N}_$]+/gu));
  const current = byName(after.outline);
  const states: string[] = [];
  const excerpts: CodeExcerpt[] = [];
  for (const old of olds) {
    const codeLines = new Set(before.source.tokensIn(old.lines).map(({ line }) => line));
    const isLarge = codeLines.size > LARGE_CLASS_LINES && !(cited && encloses(cited, old.lines));
    const then = substanceOf(old, before, named, isLarge);
    const namesakes = (current.get(fullName(old)) ?? []).map((now) => ({
      now,
      tokens: substanceOf(now, after, named, isLarge),
    }));
    if (namesakes.some(({ tokens }) => spelling(tokens) === spelling(then))) continue;
    const oldLines = new Set(then.map(({ line }) => line));
    const newLines = new Set(namesakes.flatMap(({ tokens }) => tokens.map(({ line }) => line)));
    const holds = (lines: Set<number>, { start, end }: LineRange): boolean =>
      [...lines].some((line) => line >= start && line <= end);
    const hunks = hunksIn({ ...old.lines, end: old.lines.end + 1 }, revision?.hunks ?? []).filter(
      (hunk) => holds(oldLines, hunk.before) || holds(newLines, hunk.after),
    );
    const now = namesakes.find((each) => each.now.signature === old.signature) ?? namesakes.at(-1);
    states.push(`${fullName(old)} ${namesakes.map(({ tokens }) => spelling(tokens))}`);
    excerpts.push({ path: after.source.path, lines: now?.now.lines, change: revision && { revision, hunks } });
  }
  return states.length > 0 ? { state: states.join("\n"), excerpts } : undefined;
}

/** A definition's code, without the members that the block never names: private ones, and a large class's methods. */
function substanceOf(
  definition: Definition,
  { source, outline }: ParsedFile,
  named: ReadonlySet<string>,
  isLarge: boolean,
): Token[] {
  const members = membersOf(definition, outline);
  const isType = members.length > 0 || ["class", "struct"].includes(definition.kind);
  const tokens = source.tokensIn(definition.lines);
  if (!isType) return tokens;
  const hidden = members.filter(
    (member) =>
      !named.has(member.name.replace("#", "")) &&
      !isConstructor(member, definition) &&
      (isPrivate(member, definition) || (isLarge && /function|method/.test(member.kind))),
  );
  const isIn = (some: readonly Definition[], line: number): boolean =>
    some.some(({ lines }) => line >= lines.start && line <= lines.end);
  const isHiddenField = (line: number): boolean =>
    line > definition.head.end &&
    !isIn(members, line) &&
    isUnnamedPrivateField(source.lines[line - 1] ?? "", definition, source.path, named);
  // The last member closes its class too, so the ends of blocks are counted only within a member.
  const endsMember = ({ text, line }: Token): boolean =>
    text === DEDENT && (line === definition.lines.end || members.some(({ lines }) => lines.end === line));
  return tokens.filter((token) => !isIn(hidden, token.line) && !isHiddenField(token.line) && !endsMember(token));
}

function isConstructor({ name }: Definition, owner: Definition): boolean {
  return name === owner.name || /^(?:constructor|initialize|__init__|__construct)$/.test(name);
}

/** In a class that is not public itself, an outline calls no member public, so the member must say that it is private. */
function isPrivate({ name, signature, isPublic }: Definition, owner: Definition): boolean {
  if (/^__\w+__$/.test(name)) return false;
  const isSaid = PRIVATE_NAME.test(name) || /\b(?:file)?private\b/.test(signature.split("(")[0] ?? "");
  return isSaid || (owner.isPublic && !isPublic && signature.startsWith("def "));
}

function isUnnamedPrivateField(line: string, owner: Definition, path: string, named: ReadonlySet<string>): boolean {
  const unmarked = path.endsWith(".go") ? /^\s*[a-z]/ : path.endsWith(".rs") ? /^\s*(?!pub\b)\w+:/ : undefined;
  const isPrivateField =
    PRIVATE_FIELD.test(line) || (owner.isPublic && owner.kind === "struct" && unmarked?.test(line));
  const words = line.replace(/\/\/.*|=.*/, "").match(/[\w$]+/g) ?? [];
  return isPrivateField === true && !words.some((word) => word !== "private" && named.has(word));
}

function membersOf(owner: Definition, outline: Outline | undefined): Definition[] {
  return outline?.definitions.filter((member) => isMember(member, owner)) ?? [];
}

function isMember(member: Definition, owner: Definition): boolean {
  return member !== owner && member.parent === owner.name && encloses(owner.lines, member.lines);
}
