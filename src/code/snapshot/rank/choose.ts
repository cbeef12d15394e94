import type { RepositoryConfig } from "../../../config/repository.ts";
import type { CodeFile } from "../../codebase.ts";
import { folderOf } from "../../paths.ts";
import type { Ranked, RankedSource } from "./sources.ts";
import { largestPackageOf, spreadSources } from "./spread.ts";
import { rankSpare, reserveSupporting } from "./supporting.ts";

export type Limits = RepositoryConfig["snapshot"];

export interface Choice extends Ranked {
  /** Its share of the bytes, against the other choices. */
  weight: number;
}

/** An excerpt smaller than this says too little to be worth a place. */
export const MIN_EXCERPT_BYTES = 1024;

function byScore(left: Ranked, right: Ranked): number {
  return right.score - left.score;
}

/** Room falls off with rank: the first of 35 files gets about five times as much as the last. */
function weighted(ranked: readonly Ranked[], totalWeight: number): Choice[] {
  const weightAt = (index: number): number => (index + 4) ** -0.7;
  const sum = ranked.reduce((total, _, index) => total + weightAt(index), 0);
  return ranked.map(({ file, score }, index) => ({ file, score, weight: (totalWeight * weightAt(index)) / sum }));
}

/**
 * The files worth showing, from those in `available`. `main` is in reading order; `spare` may have the
 * places and bytes that it leaves.
 */
export async function chooseFiles(
  available: readonly CodeFile[],
  sources: readonly RankedSource[],
  limits: Limits,
): Promise<{ main: Choice[]; spare: Choice[] }> {
  const places = Math.min(limits.maxFiles, Math.floor(limits.maxTotalBytes / MIN_EXCERPT_BYTES));
  const seats = await reserveSupporting(available, await largestPackageOf(sources));
  const reserved = seats.slice(0, Math.max(Math.ceil(places / 2), places - sources.length));
  const isReserved = (file: CodeFile): boolean => reserved.some((seat) => seat.file === file);

  const wanted = available.filter((file) => file.isIncluded && !isReserved(file));
  const included = await rankSpare(wanted, Math.floor((places - reserved.length) / 2));
  const code = (await spreadSources(sources, places - reserved.length - included.length)).sort(byScore);
  const topScore = code[0]?.score || 1;
  const scaled = code.map(({ file, score }) => ({ file, score: (100 * score) / topScore }));

  // A short note beside the code often says why it is split as it is.
  const folders = new Set(code.map(({ file }) => folderOf(file.path)));
  const isNote = (file: CodeFile): boolean =>
    file.role === "readme" && file.size <= MIN_EXCERPT_BYTES && folders.has(folderOf(file.path)) && !isReserved(file);
  const shortReadmes = available.filter((file) => isNote(file) && !file.isIncluded);
  const notes = await rankSpare(shortReadmes, places - reserved.length - included.length - code.length);

  const reservedWeight = reserved.reduce((sum, { share }) => sum + share, 0);
  const main = [
    ...reserved.map(({ file, share }) => ({ file, score: 100, weight: share })),
    ...weighted([...scaled, ...included, ...notes], 1 - reservedWeight),
  ];
  const taken = new Set(main.map(({ file }) => file));
  const others = main.length < places ? available.filter((file) => !taken.has(file)) : [];
  return { main, spare: weighted(await rankSpare(others, places - main.length), 1) };
}
