import { compileGlob, isAffordableGlob } from "../../code/classify/globs.ts";
import { type Codebase, type LineRange, type SearchHit, SlowPatternError } from "../../code/codebase.ts";
import { findDefinitions, wholeWord } from "../../code/definitions.ts";
import { addRanges } from "../../code/line-ranges.ts";
import { isAtOrUnder, isUnder } from "../../code/paths.ts";
import { numberLines, renderFile } from "../../code/snapshot/render.ts";
import { clip, splitLines } from "../../text.ts";

const MAX_READ_BYTES = 16 * 1024;
const MAX_DEFINITION_BYTES = 10 * 1024;
const MAX_BODIES = 2;
const MAX_HITS = 30;
const MAX_HITS_COUNTED = 200;
const MAX_ENTRIES = 200;
const MAX_LINE_LENGTH = 160;
/** For the tags around a file, and the sentence after it. */
const FRAME_BYTES = 120;
const UNREADABLE = "That file does not exist, or may not be read. list_files and search show what can be.";

/** Where a search looks. */
interface Scope {
  under?: string | undefined;
  glob?: string | undefined;
}

/** A mistake in a tool call. Its message goes back to the model. */
export class ToolMistake extends Error {}

/**
 * Answers the model's tool calls, and records which lines it has seen. It reads only through `Codebase`, so exclusions
 * and redaction hold. `room` is always the most bytes that an answer may have.
 */
export class Reader {
  readonly shown = new Map<string, LineRange[]>();
  /** How many tool calls it has answered. */
  calls = 0;
  readonly #codebase: Codebase;
  #hasMetSlowPattern = false;

  constructor(codebase: Codebase) {
    this.#codebase = codebase;
  }

  markShown(path: string, ranges: readonly LineRange[]): void {
    addRanges(this.shown, path, ranges);
  }

  async readFile(given: string, { start, end }: LineRange, room: number): Promise<string> {
    const path = this.#resolve(given);
    const text = await this.#codebase.read(path);
    if (text === undefined) return UNREADABLE;
    const lines = splitLines(text);
    if (start > Math.min(end, lines.length)) return `That range is empty: the file has ${lines.length} lines.`;

    const maxBytes = Math.min(MAX_READ_BYTES, room - FRAME_BYTES - Buffer.byteLength(path));
    const count = countFitting(
      lines.slice(start - 1, end).map((line, index) => `${start + index}|${line}`),
      maxBytes,
    );
    if (count === 0) return `Line ${start} is too long to show.`;
    const range = { start, end: start + count - 1 };
    this.markShown(path, [range]);
    return `${renderFile(path, numberLines(text, [range]))}\nLines ${start} to ${range.end} of ${lines.length}.`;
  }

  async readDefinition(name: string, under: string | undefined, room: number): Promise<string> {
    const names = partsOf(name);
    const found = await findDefinitions(this.#codebase, names, this.#within({ under }), { nested: true });
    if (found.length === 0) return "No definition of that name was found. Try search.";
    // Overloads and forward declarations are short, so the longest are the ones with the code.
    const length = ({ definition: { lines } }: (typeof found)[number]): number => lines.end - lines.start;
    const ranked = found.toSorted((left, right) => length(right) - length(left));
    const each = Math.min(MAX_DEFINITION_BYTES, (room * 0.8) / Math.min(MAX_BODIES, found.length));
    const bodies: string[] = [];
    for (const { path, definition } of ranked.slice(0, MAX_BODIES))
      bodies.push(await this.readFile(path, definition.lines, each));
    const others = ranked
      .slice(MAX_BODIES, MAX_BODIES + 8)
      .map(({ path, definition: { lines } }) => `Also at ${path}:${lines.start}-${lines.end}`);
    return [...bodies, ...others.slice(0, countFitting(others, room * 0.2))].join("\n");
  }

  async findCallers(name: string, scope: Scope, room: number): Promise<string> {
    const word = partsOf(name).at(-1) ?? name;
    const within = this.#within(scope);
    const isCode = (path: string): boolean => !["doc", "readme"].includes(this.#codebase.files.get(path)?.role ?? "");
    const found = await this.#find(wholeWord(word), (path) => within(path) && isCode(path));
    const { hits, rest } = spreadHits(found);
    const uses = hits.map(async (hit) => {
      const definitions = (await this.#codebase.outline(hit.path))?.definitions ?? [];
      const caller = definitions.findLast(({ lines }) => lines.start <= hit.line && hit.line <= lines.end);
      if (caller?.name === word && hit.line <= caller.head.end) return [];
      return [{ ...hit, note: caller ? `  [in ${caller.name}:${caller.lines.start}-${caller.lines.end}]` : "" }];
    });
    return this.#listHits((await Promise.all(uses)).flat(), rest, room) || "Nothing uses that name.";
  }

  async search(
    query: string,
    { regex, ...scope }: Scope & { regex?: boolean | undefined },
    room: number,
  ): Promise<string> {
    // Each runaway pattern costs seconds, so the model gets one.
    if (regex && this.#hasMetSlowPattern) return "Patterns are switched off after a slow one. Search for literal text.";
    const { hits, rest } = spreadHits(await this.#find(regex ? compilePattern(query) : query, this.#within(scope)));
    return this.#listHits(hits, rest, room) || "No line holds that text.";
  }

  async outline(given: string, room: number): Promise<string> {
    const definitions = (await this.#codebase.outline(this.#resolve(given)))?.definitions;
    if (!definitions) return UNREADABLE;
    const rows = definitions.map(({ lines, signature }) => `${lines.start}-${lines.end} ${clip(signature, 100)}`);
    return listRows(rows, room) || "No definitions were found in it.";
  }

  listFiles({ under = "", glob }: Scope, room: number): string {
    const within = this.#within({ glob });
    const entries = new Set<string>();
    for (const { path, excluded } of this.#codebase.files.values()) {
      if (excluded || !isUnder(path, under) || !within(path)) continue;
      const slash = glob ? -1 : path.indexOf("/", under.length + 1);
      entries.add(slash === -1 ? path : path.slice(0, slash + 1));
    }
    return listRows([...entries], room) || (glob ? "No file matches." : "There is no such folder.");
  }

  /** The end of a path will do where only one file has it. */
  #resolve(path: string): string {
    if (this.#codebase.files.has(path)) return path;
    const matches = [...this.#codebase.files.values()].filter(
      (file) => !file.excluded && file.path.endsWith(`/${path}`),
    );
    if (matches.length <= 1) return matches[0]?.path ?? path;
    throw new ToolMistake(
      `Several files end like that:\n${listRows(
        matches.map((file) => file.path),
        1000,
      )}`,
    );
  }

  #within({ under = "", glob }: Scope): (path: string) => boolean {
    if (glob && !isAffordableGlob(glob)) throw new ToolMistake("That glob has too many wildcards.");
    const matches = glob ? compileGlob(glob) : () => true;
    return (path) => (isAtOrUnder(path, under) || path.endsWith(`/${under}`)) && matches(path);
  }

  async #find(query: string | RegExp, where: (path: string) => boolean): Promise<SearchHit[]> {
    try {
      return await this.#codebase.search(query, { limit: MAX_HITS_COUNTED, perFile: MAX_HITS, where });
    } catch (error) {
      if (!(error instanceof SlowPatternError)) throw error;
      this.#hasMetSlowPattern = true;
      throw new ToolMistake("That pattern took too long, and was stopped. Search for literal text.");
    }
  }

  #listHits(hits: readonly (SearchHit & { note?: string })[], rest: number, room: number): string {
    const rows = hits.map(({ path, line, text, note = "" }, index) => {
      const place = hits[index - 1]?.path === path ? " " : path;
      return `${place}:${line}: ${clip(text.trim(), MAX_LINE_LENGTH)}${note}`;
    });
    const count = countFitting(rows, room - FRAME_BYTES);
    for (const { path, line } of hits.slice(0, count)) this.markShown(path, [{ start: line, end: line }]);
    const more = rest + hits.length - count;
    return [
      ...rows.slice(0, count),
      ...(more > 0 ? [`At least ${more} more lines match. Narrow the search to see them.`] : []),
    ].join("\n");
  }
}

function partsOf(name: string): string[] {
  return name.replace(/\(\)$/, "").split(/\.|::|#/);
}

/** Takes the same number of hits from each file, so that one noisy file hides no other. */
function spreadHits(all: readonly SearchHit[]): { hits: SearchHit[]; rest: number } {
  const rankInFile = (hit: SearchHit): number => all.indexOf(hit) - all.findIndex(({ path }) => path === hit.path);
  const kept = new Set(all.toSorted((left, right) => rankInFile(left) - rankInFile(right)).slice(0, MAX_HITS));
  return { hits: all.filter((hit) => kept.has(hit)), rest: all.length - kept.size };
}

function compilePattern(source: string): RegExp {
  try {
    return new RegExp(source, "i");
  } catch (error) {
    throw new ToolMistake(error instanceof Error ? error.message : "That is not a regular expression.");
  }
}

function countFitting(rows: readonly string[], maxBytes: number): number {
  let bytes = 0;
  const overflow = rows.findIndex((row) => {
    bytes += Buffer.byteLength(row) + 1;
    return bytes > maxBytes;
  });
  return overflow === -1 ? rows.length : overflow;
}

function listRows(rows: readonly string[], room: number): string {
  const count = Math.min(MAX_ENTRIES, countFitting(rows, room - FRAME_BYTES));
  return [...rows.slice(0, count), ...(count < rows.length ? [`and ${rows.length - count} more`] : [])].join("\n");
}
