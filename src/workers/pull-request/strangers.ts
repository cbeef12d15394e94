// Anyone can open a pull request, and each check costs a fetch and processor time. Those without write access take turns.
import type { Notes } from "../notes.ts";

const HOUR_MS = 3_600_000;
const PER_AUTHOR = 6;
const PER_REPOSITORY = 30;

/** Seconds until this author may be looked at again. It is 0 for one who has not been found a stranger this hour. */
export async function waitOfStranger(notes: Notes, author: string): Promise<number> {
  const own = (await lastHour(notes)).filter((turn) => turn.author === author);
  return secondsUntilFree(own, PER_AUTHOR);
}

/** Takes a turn, and gives 0 or the seconds until the repository has one free. A refusal counts against the author. */
export async function admitStranger(notes: Notes, author: string): Promise<number> {
  const turns = await lastHour(notes);
  const admitted = turns.filter(({ isAdmitted }) => isAdmitted);
  const wait = secondsUntilFree(admitted, PER_REPOSITORY);
  await notes.set("strangerTurns", [...turns, { author, at: Date.now(), isAdmitted: wait === 0 }]);
  return wait;
}

async function lastHour(notes: Notes): Promise<{ author: string; at: number; isAdmitted: boolean }[]> {
  return ((await notes.get("strangerTurns")) ?? []).filter(({ at }) => at > Date.now() - HOUR_MS);
}

function secondsUntilFree(oldestFirst: readonly { at: number }[], limit: number): number {
  const blocking = oldestFirst.at(-limit);
  return blocking ? Math.max(1, Math.ceil((blocking.at + HOUR_MS - Date.now()) / 1000)) : 0;
}
