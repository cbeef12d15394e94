// Pushes are most of what arrives, so a webhook only notes one, in a single statement. Folding it into the
// repository's waiting job takes six, and happens here, after the answer.
import { setTimeout as sleep } from "node:timers/promises";
import { type Sql, select } from "../../database/database.ts";
import { type RepositoryRef, rememberRepository } from "../../database/repositories.ts";
import type { JobContext } from "../context.ts";
import { scheduleRun } from "./schedule.ts";

export async function notePush(sql: Sql, push: RepositoryRef, deliveryId: string): Promise<void> {
  await sql.executeSql("INSERT INTO pushes (repository_id, installation_id, delivery_id) VALUES ($1, $2, $3)", [
    push.repositoryId,
    push.installationId,
    deliveryId,
  ]);
}

/** Schedules the repository that has waited longest, for all its pushes at once. False when none is waiting. */
export async function scheduleNextPush({ store, environment }: JobContext): Promise<boolean> {
  const startedAt = performance.now();
  const wasWaiting = await store.database.transaction(async (sql) => {
    const [latest] = await select<RepositoryRef & { deliveryId: string }>(
      sql,
      `WITH taken AS (
         DELETE FROM pushes WHERE id IN (
           SELECT id FROM pushes
           WHERE repository_id = (SELECT repository_id FROM pushes ORDER BY id LIMIT 1 FOR UPDATE SKIP LOCKED)
           FOR UPDATE SKIP LOCKED
         ) RETURNING *
       )
       SELECT repository_id AS "repositoryId", installation_id AS "installationId", delivery_id AS "deliveryId"
       FROM taken ORDER BY id DESC LIMIT 1`,
    );
    if (!latest) return false;
    await rememberRepository(sql, latest);
    const reason = { kind: "push", debounceSeconds: environment.WIKI_DEBOUNCE_SECONDS } as const;
    await scheduleRun(sql, store.queue, { ...latest, reason });
    return true;
  });
  // The embedded database works on the webhooks' thread, so a flood gets only a part of its time.
  if (wasWaiting && store.database.kind === "embedded") await sleep(2 * (performance.now() - startedAt));
  return wasWaiting;
}
