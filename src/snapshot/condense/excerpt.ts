import type { LineRange } from "../codebase.ts";
import { defuse, GAP } from "../render.ts";
import { indentOf, shorten } from "../text.ts";

const GAP_BYTES = Buffer.byteLength(`${GAP}\n`);
/** A jump of up to this many lines shows in the numbers alone. */
const MAX_UNMARKED_JUMP = 6;

export function linesIn({ start, end }: LineRange): number[] {
  const lines: number[] = [];
  for (let line = start; line <= end; line++) lines.push(line);
  return lines;
}

/** Spaces per level of indentation. */
function indentStep(lines: readonly string[]): number {
  const indents = lines.slice(0, 400).flatMap((line) => (line.startsWith(" ") ? [indentOf(line)] : []));
  const share = (step: number): number => indents.filter((indent) => indent % step === 0).length;
  return share(4) > 0.85 * share(2) ? 4 : 2;
}

/** A line's number, or its number and the part of its text to show. */
export type Piece = number | { line: number; text: string };

interface Style {
  maxLineLength: number;
  narrowsIndents: boolean;
}

/** Lines chosen from a file, and what they cost in the prompt. Blank lines are never shown. */
export class Excerpt {
  readonly #lines: readonly string[];
  readonly #maxLineLength: number;
  readonly #step: number;
  /** As rendered, by line number. */
  readonly #chosen = new Map<number, string>();
  /** Never less than the rendered size. It starts with room for a closing gap. */
  bytes = GAP_BYTES;

  constructor(lines: readonly string[], { maxLineLength, narrowsIndents }: Style) {
    this.#lines = lines;
    this.#maxLineLength = maxLineLength;
    this.#step = narrowsIndents ? indentStep(lines) : 1;
  }

  has(line: number): boolean {
    return this.#chosen.has(line);
  }

  textOf(line: number): string {
    return this.#lines[line - 1] ?? "";
  }

  hasAll(lines: readonly number[]): boolean {
    return lines.every((line) => this.has(line) || this.#isBlank(line));
  }

  /** All of `pieces` or, if the excerpt would then pass `limit`, none. */
  add(pieces: readonly Piece[], limit: number): boolean {
    const fresh = new Map<number, string>();
    let cost = 0;
    for (const piece of pieces) {
      const { line, text } = typeof piece === "number" ? { line: piece, text: this.textOf(piece) } : piece;
      if (this.#isBlank(line) || fresh.has(line)) continue;
      const rendered = this.#render(line, text);
      const growth = this.#growth(line, rendered, fresh);
      if (growth <= 0) continue;
      cost += growth;
      if (this.bytes + cost > limit) return false;
      fresh.set(line, rendered);
    }
    this.bytes += cost;
    for (const [line, rendered] of fresh) this.#chosen.set(line, rendered);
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
    const rows = order.flatMap((line, index) => {
      const isJump = line - (order[index - 1] ?? 0) > MAX_UNMARKED_JUMP;
      return [...(isJump ? [GAP] : []), this.#chosen.get(line)];
    });
    const isCut = (order.at(-1) ?? 0) < this.#lines.length;
    return [...rows, ...(isCut ? [GAP] : [])].join("\n");
  }

  #inOrder(): number[] {
    return [...this.#chosen.keys()].sort((left, right) => left - right);
  }

  #isBlank(line: number): boolean {
    return !/\S/.test(this.textOf(line));
  }

  #growth(line: number, rendered: string, fresh: ReadonlyMap<number, string>): number {
    const before = this.#chosen.get(line);
    if (before !== undefined) return Buffer.byteLength(rendered) - Buffer.byteLength(before);
    const justAbove = linesIn({ start: line - MAX_UNMARKED_JUMP, end: line - 1 });
    const follows = justAbove.some((other) => other === 0 || this.has(other) || fresh.has(other));
    return Buffer.byteLength(rendered) + 1 + (follows ? 0 : GAP_BYTES);
  }

  #render(line: number, whole: string): string {
    const text = whole.trimEnd();
    const indent = indentOf(text);
    const narrowed = text.startsWith(" ") ? " ".repeat(Math.ceil(indent / this.#step)) + text.slice(indent) : text;
    return defuse(`${line}|${shorten(narrowed, this.#maxLineLength)}`);
  }
}
