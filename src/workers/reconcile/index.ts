import { isAllowedOwner } from "../../config/owners.ts";
import { type Sql, select, selectOne } from "../../database/database.ts";
import { suspendRuns } from "../../database/repositories.ts";
import { asWikiError } from "../../github/errors.ts";
import type { JobHandler } from "../../queue/handler.ts";
import type { JobData } from "../../queue/job.ts";
import type { Queue } from "../../queue/queue.ts";
import type { JobContext } from "../context.ts";
import { forgetUnlisted, reconcileInstallation } from "./installation.ts";
import { isUninstalled, listInstallations } from "./listing.ts";

const CONCURRENCY = 2;

/** Asks for one installation to be reconciled, or all of them when none is named. */
export async function sendListing(sql: Sql, queue: Queue, data: JobData, inSeconds = 0): Promise<void> {
  const key = String(data.installationId ?? "all");
  // Someone who has just installed the App is waiting; the timer is not.
  const isUrgent = data.deliveryId !== undefined;
  await queue.put(sql, { queue: "listings", key, data, due: inSeconds, isUrgent });
}

export function reconcileHandler(context: JobContext): JobHandler {
  return {
    queue: "listings",
    concurrency: CONCURRENCY,
    async perform({ data: { installationId } }, jobContext) {
      try {
        if (installationId === undefined) await reconcileAll(context);
        else await reconcileInstallation(context, installationId, jobContext);
      } catch (error) {
        throw asWikiError(error) ?? error;
      }
    },
    requeue: (sql, data, inSeconds) => sendListing(sql, context.store.queue, data, inSeconds),
  };
}

async function reconcileAll(context: JobContext): Promise<void> {
  const { environment, github } = context;
  const { database, queue } = context.store;
  // The next one is booked first, so that no failure here can end the series.
  await sendListing(database, queue, { attempt: 1 }, environment.WIKI_RECONCILE_SECONDS);

  const { now } = await selectOne<{ now: Date }>(database, "SELECT now()");
  const installations = await listInstallations(github);
  for (const { id, account, suspended_at: suspendedAt } of installations) {
    if (suspendedAt || !isAllowedOwner(environment, account?.login)) {
      await database.transaction((sql) => suspendRuns(sql, queue, id));
    } else if (!(await queue.waiting(database, "listings", String(id)))) {
      // One that is already waiting may be waiting out a rate limit.
      await sendListing(database, queue, { attempt: 1, installationId: id });
    }
  }

  const unlisted = await select<{ id: number }>(
    database,
    "SELECT DISTINCT installation_id AS id FROM repositories WHERE installation_id <> ALL($1)",
    [installations.map((installation) => installation.id)],
  );
  for (const { id } of unlisted) {
    if (await isUninstalled(github, id)) await forgetUnlisted(context, id, [], now);
  }
}
