import { splitLines } from "../../../text.ts";
import type { Codebase } from "../../codebase.ts";
import { ownTurn } from "../../pace.ts";
import type { Choice, SnapshotLimits } from "../rank/choose.ts";
import type { NameUsage } from "../rank/usage.ts";
import { numberLines } from "../render.ts";
import type { SnapshotFile } from "../snapshot.ts";
import { type Condensed, condenseCode } from "./code.ts";
import { condenseProse } from "./prose.ts";
import { condenseSettings } from "./settings.ts";

interface Loaded extends Choice {
  text: string;
  /** The size of the whole file with line numbers. */
  fullBytes: number;
}

export interface FitContext {
  codebase: Codebase;
  usage: NameUsage;
  limits: SnapshotLimits;
  /** A large source file gets only its outline, since the model can read the bodies itself. */
  isMap: boolean;
}

/** An excerpt smaller than this says too little. An outline says something in much less. */
const MIN_ROOM = { excerpt: 1024, outline: 256 };

function numberedSize(text: string, maxBytes: number): number {
  return text.length > maxBytes ? Infinity : Buffer.byteLength(numberLines(text));
}

/** Shares `total` by weight. What a file cannot use goes to the others. */
function shareRoom(files: readonly Loaded[], total: number, maxFileBytes: number, least: number): Map<Loaded, number> {
  const need = (file: Loaded): number => Math.min(file.fullBytes, maxFileBytes);
  const roomAt = (file: Loaded, scale: number): number =>
    Math.min(need(file), Math.max(least, Math.floor(file.weight * scale)));
  let [low, high] = [0, 2 ** 32];
  while (high - low > 1) {
    const middle = (low + high) / 2;
    if (files.reduce((sum, file) => sum + roomAt(file, middle), 0) <= total) low = middle;
    else high = middle;
  }
  return new Map(files.map((file) => [file, roomAt(file, low)]));
}

function wholeWhileTheyFit(files: readonly Loaded[], total: number): Map<Loaded, number> {
  const rooms = new Map<Loaded, number>();
  let left = total;
  for (const file of files) {
    if (file.fullBytes > left) continue;
    rooms.set(file, file.fullBytes);
    left -= file.fullBytes;
  }
  return rooms;
}

function isProse({ file }: Loaded): boolean {
  return file.role === "readme" || /^(Markdown|reStructuredText|AsciiDoc)$/.test(file.language ?? "");
}

function isSettings({ file }: Loaded): boolean {
  return ["manifest", "build", "other", "doc"].includes(file.role);
}

async function condense(loaded: Loaded, room: number, { codebase, usage, isMap }: FitContext): Promise<Condensed> {
  const outline = isProse(loaded) || isSettings(loaded) ? undefined : await codebase.outline(loaded.file.path);
  // Outlines arrive many at once; each file is condensed in a turn of the event loop of its own.
  await ownTurn();
  const lines = splitLines(loaded.text);
  if (outline) return condenseCode(lines, outline, { usage, room, withBodies: !isMap });
  const excerpt = isProse(loaded) ? condenseProse(lines, loaded.file.path, room) : condenseSettings(lines, room);
  return { content: excerpt.render(), shown: excerpt.ranges(), named: [] };
}

async function present(loaded: Loaded, room: number, context: FitContext): Promise<SnapshotFile> {
  const { file, text } = loaded;
  const common = { path: file.path, score: Math.round(loaded.score * 100) / 100 };
  if (loaded.fullBytes <= room) {
    const shown = [{ start: 1, end: splitLines(text).length }];
    return { ...common, mode: "full", content: numberLines(text), shown, named: [] };
  }
  return { ...common, mode: "condensed", ...(await condense(loaded, room, context)) };
}

/** Fits the chosen files into `total` bytes: whole where there is room, else condensed or, if so set, left out. */
export async function fitFiles(
  choices: readonly Choice[],
  total: number,
  context: FitContext,
): Promise<SnapshotFile[]> {
  const { codebase, limits, isMap } = context;
  const least = isMap ? MIN_ROOM.outline : MIN_ROOM.excerpt;
  const texts = await Promise.all(choices.map(({ file }) => codebase.read(file.path)));
  const loaded = choices.flatMap((choice, index) => {
    const text = texts[index];
    return text?.trim() ? [{ ...choice, text, fullBytes: numberedSize(text, limits.maxFileBytes) }] : [];
  });
  const rooms =
    limits.largeFiles === "skip"
      ? wholeWhileTheyFit(
          loaded.filter(({ fullBytes }) => fullBytes <= limits.maxFileBytes),
          total,
        )
      : shareRoom(loaded.slice(0, Math.floor(total / least)), total, limits.maxFileBytes, least);
  return Promise.all([...rooms].map(([file, room]) => present(file, room, context)));
}
