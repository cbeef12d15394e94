// At start, runs again the repositories whose trouble the operator may have mended.
import { createHash } from "node:crypto";
import type { Environment } from "../config/environment.ts";
import { select } from "../database/database.ts";
import { describeLimits } from "../database/ledger.ts";
import { failedRepositories } from "../database/run-history.ts";
import { storedValues } from "../database/values.ts";
import type { JobContext } from "./context.ts";
import { openNotes } from "./notes.ts";
import { scheduleRun } from "./schedule.ts";

/** The settings that can change how a run that was paid for ends. Hashed, since a gateway's address may hold a key. */
export function describeSettings(environment: Environment): string {
  const { WIKI_PROVIDER, WIKI_MODEL, WIKI_MODEL_PRICE, ANTHROPIC_BASE_URL, WIKI_DEADLINE_SECONDS } = environment;
  const settings = [WIKI_PROVIDER, WIKI_MODEL, WIKI_MODEL_PRICE, ANTHROPIC_BASE_URL, WIKI_DEADLINE_SECONDS];
  return createHash("sha256")
    .update(JSON.stringify([...settings, describeLimits(environment)]))
    .digest("base64url");
}

/**
 * A failure that is free to repeat is tried at every start, since its mend, such as buying credit, may not show in the
 * settings. One that would cost money again, and a run held by a spend limit, wait for other settings.
 */
export async function resumeStoppedRuns({ environment, store }: JobContext): Promise<void> {
  const { database, queue } = store;
  const held = await select<{ id: number }>(database, "SELECT id FROM repositories WHERE held_by_limits <> $1", [
    describeLimits(environment),
  ]);
  const ids = new Set(held.map(({ id }) => id));
  const settings = describeSettings(environment);
  for (const { id, usd } of await failedRepositories(database)) {
    const notes = openNotes(storedValues(database, "notes", id));
    const stopped = await notes.get("stopped");
    if (stopped?.isFinal) {
      // Version 0.1.0 saved no settings, and made even a free refusal final.
      const isFinal = stopped.settings === undefined ? usd > 0 && !ids.has(id) : stopped.settings === settings;
      await notes.set("stopped", { ...stopped, isFinal, settings });
      if (isFinal) continue;
    }
    ids.add(id);
  }
  for (const repositoryId of ids) {
    const reason = { kind: "deferred", inSeconds: 0 } as const;
    await database.transaction((sql) => scheduleRun(sql, queue, { repositoryId, reason }));
  }
}
