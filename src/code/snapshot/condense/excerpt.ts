import { clip, defuse, indentOf } from "../../../text.ts";
import type { LineRange } from "../../codebase.ts";
import { looksLikeComment } from "../../parse/syntax.ts";
import { FILE_TAGS, GAP } from "../render.ts";

const GAP_BYTES = Buffer.byteLength(`${GAP}\n`);
const MAX_UNMARKED_LINES = 60;

/** Spaces per level of indentation. */
function indentStep(lines: readonly string[]): number {
  const indents = lines.slice(0, 400).flatMap((line) => (line.startsWith(" ") ? [indentOf(line)] : []));
  const share = (step: number): number => indents.filter((indent) => indent % step === 0).length;
  return share(4) > 0.85 * share(2) ? 4 : 2;
}

/**
 * Lines chosen from a file, and what they cost in the prompt. A gap is marked wherever something is left out
 * that could change their meaning: in code, that is anything but comments and closing brackets.
 */
export class Excerpt {
  readonly #lines: readonly string[];
  readonly #maxLineLength: number;
  readonly #isCode: boolean;
  readonly #step: number;
  /** As rendered, by line number. */
  readonly #chosen = new Map<number, string>();
  readonly #afterGap = new Set<number>();
  /** Never less than the rendered size. It starts with room for a closing gap. */
  bytes = GAP_BYTES;

  constructor(lines: readonly string[], { maxLineLength, isCode }: { maxLineLength: number; isCode: boolean }) {
    this.#lines = lines;
    this.#maxLineLength = maxLineLength;
    this.#isCode = isCode;
    this.#step = isCode ? indentStep(lines) : 1;
  }

  has(line: number): boolean {
    return this.#chosen.has(line);
  }

  textOf(line: number): string {
    return this.#lines[line - 1] ?? "";
  }

  hasAll(lines: readonly number[]): boolean {
    return lines.every((line) => this.has(line) || isBlank(this.textOf(line)));
  }

  /** All of `lines` or, if the excerpt would then pass `limit`, none. Blank lines are never shown. */
  add(lines: readonly number[], limit: number): boolean {
    const fresh = new Map<number, string>();
    let cost = 0;
    for (const line of lines) {
      if (this.has(line) || isBlank(this.textOf(line))) continue;
      const rendered = this.#render(line, this.textOf(line));
      const opensGap = this.#neighbour(line, -1, fresh) === undefined;
      cost += Buffer.byteLength(rendered) + 1 + (opensGap ? GAP_BYTES : 0);
      if (this.bytes + cost > limit) return false;
      fresh.set(line, rendered);
    }
    for (const [line, rendered] of fresh) this.#choose(line, rendered);
    return true;
  }

  /** As many of `lines`, from the first, as fit. */
  addLeading(lines: readonly number[], limit: number): void {
    lines.every((line) => this.add([line], limit));
  }

  /** Blank lines do not break a range. */
  ranges(): LineRange[] {
    const ranges: LineRange[] = [];
    for (const line of this.#inOrder()) {
      const last = ranges.at(-1);
      if (last && this.hasAll(linesIn({ start: last.end, end: line }))) last.end = line;
      else ranges.push({ start: line, end: line });
    }
    return ranges;
  }

  render(): string {
    const order = this.#inOrder();
    const rows = order.flatMap((line) => [...(this.#afterGap.has(line) ? [GAP] : []), this.#chosen.get(line)]);
    const isCut = this.#neighbour(order.at(-1) ?? 0, 1) === undefined;
    return [...rows, ...(isCut ? [GAP] : [])].join("\n");
  }

  #inOrder(): number[] {
    return [...this.#chosen.keys()].sort((left, right) => left - right);
  }

  #choose(line: number, rendered: string): void {
    this.bytes += Buffer.byteLength(rendered) + 1;
    if (this.#neighbour(line, -1) === undefined) {
      this.#afterGap.add(line);
      this.bytes += GAP_BYTES;
    }
    this.#chosen.set(line, rendered);
    if (this.#afterGap.delete(this.#neighbour(line, 1) ?? 0)) this.bytes -= GAP_BYTES;
  }

  /** The next chosen line or the file's edge, going by `step`; undefined if a gap comes first. */
  #neighbour(from: number, step: 1 | -1, alsoChosen?: ReadonlyMap<number, string>): number | undefined {
    for (let line = from + step; Math.abs(line - from) <= MAX_UNMARKED_LINES; line += step) {
      if (line < 1 || line > this.#lines.length || this.has(line) || alsoChosen?.has(line)) return line;
      const text = this.textOf(line);
      if (!(this.#isCode ? isPunctuation(text) || looksLikeComment(text) : isBlank(text))) break;
    }
    return undefined;
  }

  #render(line: number, whole: string): string {
    const text = whole.trimEnd();
    const indent = indentOf(text);
    const narrowed = text.startsWith(" ") ? " ".repeat(Math.ceil(indent / this.#step)) + text.slice(indent) : text;
    return defuse(`${line}|${clip(narrowed, this.#maxLineLength)}`, FILE_TAGS);
  }
}

export function linesIn({ start, end }: LineRange): number[] {
  const lines: number[] = [];
  for (let line = start; line <= end; line++) lines.push(line);
  return lines;
}

function isBlank(text: string): boolean {
  return !/\S/.test(text);
}

/** Nothing but brackets, or `end`. */
function isPunctuation(text: string): boolean {
  return /^([\s()[\]{};,]*|\s*end)$/.test(text);
}
