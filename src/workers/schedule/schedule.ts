import { type Sql, select } from "../../database/database.ts";
import type { Queue } from "../../queue/queue.ts";
import { addReason, dueAt, type Plan, type RunTrigger } from "./timing.ts";

export interface RunData extends Plan {
  repositoryId: number;
  installationId: number;
  deliveryId?: string;
}

export interface RunWish {
  repositoryId: number;
  reason: RunTrigger;
  deliveryId?: string;
}

/** Folds the wish into the repository's one waiting job. Needs a transaction; does nothing for a forgotten repository. */
export async function scheduleRun(sql: Sql, queue: Queue, wish: RunWish): Promise<void> {
  const { repositoryId } = wish;
  // Locks the row, so that wishes from several processes are folded in one after another.
  const [repository] = await select<{ installationId: number; now: Date }>(
    sql,
    `UPDATE repositories SET is_started = true WHERE id = $1 RETURNING installation_id AS "installationId", now()`,
    [repositoryId],
  );
  if (!repository) return;

  const key = String(repositoryId);
  const waiting = await queue.waiting<RunData>(sql, "runs", key);
  const plan = addReason(waiting ?? { attempt: 1 }, wish.reason, repository.now.getTime());
  const deliveryId = wish.deliveryId ?? waiting?.deliveryId;
  const data: RunData = { ...plan, repositoryId, installationId: repository.installationId, deliveryId };
  await queue.put(sql, {
    queue: "runs",
    key,
    data,
    due: new Date(dueAt(plan)),
    isUrgent: plan.commandAt !== undefined,
  });
}
