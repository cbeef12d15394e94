import { randomUUID } from "node:crypto";
import type { Sql } from "../../database/database.ts";
import type { RepositoryRef } from "../../database/repositories.ts";
import type { Queue } from "../../queue/queue.ts";

export interface PullRequestRef extends RepositoryRef {
  pullNumber: number;
  /** Whose hourly allowance it counts against, if its author turns out to have no write access. Not authorisation. */
  author: string;
}

export interface PullCheckData extends PullRequestRef {
  attempt: number;
  deliveryId?: string;
  /** Handed from each attempt to the next, so that they share one WIKI_MAX_RUN_USD. */
  runId: string;
}

/** The author is waiting for it, so a burst of pushes is given less time than on the default branch. */
const LONGEST_DEBOUNCE_SECONDS = 10;

/** A pull request has at most one waiting job, which reads its newest head. */
export function schedulePullCheck(
  sql: Sql,
  queue: Queue,
  { repositoryId, installationId, pullNumber, author }: PullRequestRef,
  { deliveryId, debounceSeconds }: { deliveryId: string; debounceSeconds: number },
): Promise<void> {
  const data = { attempt: 1, repositoryId, installationId, pullNumber, author, deliveryId, runId: randomUUID() };
  const due = Math.min(debounceSeconds, LONGEST_DEBOUNCE_SECONDS);
  return queue.put(sql, { queue: "pulls", key: keyOf(data), data, due, isUrgent: false });
}

/** The job of a newer push is left as it is. */
export async function requeuePullCheck(sql: Sql, queue: Queue, data: PullCheckData, inSeconds: number): Promise<void> {
  const key = keyOf(data);
  if (await queue.waiting(sql, "pulls", key)) return;
  await queue.put(sql, { queue: "pulls", key, data, due: inSeconds, isUrgent: false });
}

function keyOf({ repositoryId, pullNumber }: PullRequestRef): string {
  return `${repositoryId}/${pullNumber}`;
}
