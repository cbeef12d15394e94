import { setTimeout as sleep } from "node:timers/promises";
import type { App } from "../app.ts";
import type { CheckOutput } from "../github/records.ts";
import type { Repository } from "../github/repository.ts";
import { endedRuns, errorsIn, type LogEntry } from "../log.ts";
import { styled } from "./display.ts";

/** The App would go on retrying for hours. */
const MAX_ATTEMPTS = 3;

/** Starts a run with `cause`, prints each update of the check run as GitHub receives it, and returns how the run ended. */
export async function watchRun(repository: Repository, app: App, cause: () => unknown): Promise<LogEntry> {
  const earlier = endedRuns(app.log, repository.id).length;
  cause();
  const startedAt = performance.now();
  const say = (text: string): void => {
    const seconds = ((performance.now() - startedAt) / 1000).toFixed(1);
    console.log(`${styled("dim", `${seconds.padStart(6)} s`)}  ${text}`);
  };
  let updatesShown = 0;
  let runsShown = 0;

  for (;;) {
    const updates = repository.checkRuns.find((check) => check.head_sha === repository.head())?.history ?? [];
    for (const update of updates.slice(updatesShown)) say(describeUpdate(update));
    updatesShown = updates.length;

    const runs = endedRuns(app.log, repository.id).slice(earlier);
    for (const run of runs.slice(runsShown)) {
      if (run.outcome !== "retrying" || runs.length >= MAX_ATTEMPTS) return run;
      say(`${run.detail} Trying again.`);
    }
    runsShown = runs.length;

    if (!app.isRunning() || errorsIn(app.log).length > 0) {
      throw new Error(`The App failed. Its log ends:\n${app.output.slice(-10).join("\n")}`);
    }
    await sleep(50);
  }
}

function describeUpdate({ title = "", text }: CheckOutput): string {
  const words = text?.match(/\S+/g)?.length;
  const section = text?.match(/(?<=^## ).*/gm)?.at(-1);
  return words ? `${title} ${styled("dim", `(${words} words so far${section ? `, now in ${section}` : ""})`)}` : title;
}
