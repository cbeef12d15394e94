import type { LineRange } from "../codebase.ts";
import { defuse, GAP } from "../render.ts";
import { indentOf, shorten } from "../text.ts";

const GAP_BYTES = Buffer.byteLength(`${GAP}\n`);

export function linesIn({ start, end }: LineRange): number[] {
  return Array.from({ length: Math.max(0, end - start + 1) }, (_, index) => start + index);
}

/** Spaces per level of indentation. */
function indentStep(lines: readonly string[]): number {
  const indents = lines.slice(0, 2000).map((line) => /^ */.exec(line)?.[0].length ?? 0);
  const share = (step: number): number => indents.filter((indent) => indent > 0 && indent % step === 0).length;
  return share(4) > 0.85 * share(2) ? 4 : 2;
}

/** Lines chosen from a file, with their exact cost in the prompt. Blank lines are neither shown nor gaps. */
export class Excerpt {
  readonly lines: readonly string[];
  readonly #chosen = new Set<number>();
  readonly #maxLineLength: number;
  readonly #step: number;
  /** Each run of chosen lines is followed by a gap, and the first may be preceded by one. */
  bytes = GAP_BYTES;

  constructor(
    lines: readonly string[],
    { maxLineLength, narrowsIndents }: { maxLineLength: number; narrowsIndents: boolean },
  ) {
    this.lines = lines;
    this.#maxLineLength = maxLineLength;
    this.#step = narrowsIndents ? indentStep(lines) : 1;
  }

  has(line: number): boolean {
    return this.#chosen.has(line);
  }

  textOf(line: number): string {
    return this.lines[line - 1] ?? "";
  }

  /** What adding `lines` would cost, at most. */
  costOf(lines: readonly number[]): number {
    const fresh = new Set(lines.filter((line) => !this.has(line) && !this.#isBlank(line)));
    let cost = 0;
    for (const line of fresh) {
      const [before, after] = [this.#neighbour(line, -1), this.#neighbour(line, 1)];
      const gaps = Number(!this.has(before) && !fresh.has(before)) - Number(this.has(after));
      cost += Buffer.byteLength(this.#rendered(line)) + 1 + gaps * GAP_BYTES;
    }
    return cost;
  }

  /** All of `lines` or, if the excerpt would then pass `limit`, none. */
  add(lines: readonly number[], limit: number): boolean {
    const cost = this.costOf(lines);
    if (cost > 0 && this.bytes + cost > limit) return false;
    this.bytes += cost;
    for (const line of lines) if (!this.#isBlank(line)) this.#chosen.add(line);
    return true;
  }

  /** As many of `lines`, from the first, as fit. */
  addLeading(lines: readonly number[], limit: number): void {
    lines.every((line) => this.add([line], limit));
  }

  ranges(): LineRange[] {
    const ranges: LineRange[] = [];
    for (const line of [...this.#chosen].sort((left, right) => left - right)) {
      const last = ranges.at(-1);
      if (last && last.end === this.#neighbour(line, -1)) last.end = line;
      else ranges.push({ start: line, end: line });
    }
    return ranges;
  }

  render(): string {
    const ranges = this.ranges();
    const runs = ranges.map((range) =>
      linesIn(range)
        .filter((line) => this.has(line))
        .map((line) => this.#rendered(line))
        .join("\n"),
    );
    const opening = this.#neighbour(ranges[0]?.start ?? 1, -1) > 0 ? [GAP] : [];
    const closing = this.#neighbour(ranges.at(-1)?.end ?? 0, 1) <= this.lines.length ? [GAP] : [];
    return [...opening, ...(runs.length > 0 ? [runs.join(`\n${GAP}\n`)] : []), ...closing].join("\n");
  }

  #isBlank(line: number): boolean {
    return !/\S/.test(this.textOf(line));
  }

  #neighbour(line: number, step: 1 | -1): number {
    let next = line + step;
    while (next >= 1 && next <= this.lines.length && this.#isBlank(next)) next += step;
    return next;
  }

  #rendered(line: number): string {
    const text = this.textOf(line).trimEnd();
    const indent = indentOf(text);
    const narrowed = text.startsWith(" ") ? " ".repeat(Math.ceil(indent / this.#step)) + text.slice(indent) : text;
    return defuse(`${line}|${shorten(narrowed, this.#maxLineLength)}`);
  }
}
