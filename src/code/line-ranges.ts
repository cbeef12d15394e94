import type { LineRange } from "./codebase.ts";

export function intersects(left: LineRange, right: LineRange): boolean {
  return left.start <= right.end && left.end >= right.start;
}

export function encloses(outer: LineRange, inner: LineRange): boolean {
  return outer.start <= inner.start && outer.end >= inner.end;
}

/** Replaces the file's list rather than growing it, so that a shallow copy of the map can be added to safely. */
export function addRanges(byPath: Map<string, readonly LineRange[]>, path: string, ranges: readonly LineRange[]): void {
  byPath.set(path, [...(byPath.get(path) ?? []), ...ranges]);
}
