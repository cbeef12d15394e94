import type { Environment } from "../config/environment.ts";
import { WikiError } from "../errors.ts";
import type { Budget } from "../model/model.ts";
import { dollars } from "../text.ts";
import { type Database, LOCKS, type Sql, selectOne } from "./database.ts";

interface Limit {
  setting: "WIKI_MAX_RUN_USD" | "WIKI_MAX_REPO_DAILY_USD" | "WIKI_MAX_DAILY_USD";
  name: string;
  isDaily: boolean;
  /** Which rows of `spend` count, given the one-row table `caller`. */
  rows: string;
}

interface Total {
  usd: number;
  /** The part reserved by calls in progress. They reserve their worst case, and usually cost much less. */
  inFlight: number;
  secondsToMidnight: number;
}

const MIDNIGHT = "date_trunc('day', now(), 'UTC')";
const RUN: Limit = { setting: "WIKI_MAX_RUN_USD", name: "one run", isDaily: false, rows: "run_id = caller.run" };
const REPOSITORY: Limit = {
  setting: "WIKI_MAX_REPO_DAILY_USD",
  name: "this repository today",
  isDaily: true,
  rows: `repository_id = caller.repository AND reserved_at >= ${MIDNIGHT}`,
};
const DEPLOYMENT: Limit = {
  setting: "WIKI_MAX_DAILY_USD",
  name: "all repositories today",
  isDaily: true,
  rows: `reserved_at >= ${MIDNIGHT}`,
};

const IN_FLIGHT_WAIT_SECONDS = 30;
/** Sums of floating-point dollars can exceed a limit that they meet exactly. */
const ROUNDING_USD = 1e-9;

interface LedgerContext {
  environment: Environment;
  store: { database: Database };
  observer: { spent(usd: number): void };
}

export interface BudgetOptions {
  /** For work that the wiki can do without. It stops at half of each daily limit, and leaves the rest to runs. */
  isOptional?: boolean;
}

/** Checks each model call of a run against the three spend limits, and records what it cost. */
export function createBudget(
  context: LedgerContext,
  repositoryId: number,
  runId: string,
  { isOptional }: BudgetOptions = {},
): Budget {
  const { environment, observer } = context;
  const { database } = context.store;

  const allowedBy = ({ setting, isDaily }: Limit): number => environment[setting] / (isOptional && isDaily ? 2 : 1);

  async function tryToReserve(sql: Sql, usd: number): Promise<{ id: number } | WikiError> {
    await sql.executeSql(`SELECT pg_advisory_xact_lock(${LOCKS.ledger}, 0)`);
    for (const limit of [RUN, REPOSITORY, DEPLOYMENT]) {
      const total = await totalOf(sql, limit, repositoryId, runId);
      const allowed = allowedBy(limit);
      if (total.usd + usd > allowed + ROUNDING_USD) {
        const name = isOptional && limit.isDaily ? `optional work in ${limit.name}` : limit.name;
        return limitError({ ...limit, name }, allowed, total, usd);
      }
    }
    const insert = "INSERT INTO spend (run_id, repository_id, usd) VALUES ($1, $2, $3) RETURNING id";
    return selectOne<{ id: number }>(sql, insert, [runId, repositoryId, usd]);
  }

  return {
    async available() {
      let least = Infinity;
      for (const limit of [RUN, REPOSITORY, DEPLOYMENT]) {
        least = Math.min(least, allowedBy(limit) - (await totalOf(database, limit, repositoryId, runId)).usd);
      }
      return least;
    },
    async reserve(worstUsd) {
      const reservation = await database.transaction((sql) => tryToReserve(sql, validUsd(worstUsd)));
      if (reservation instanceof WikiError) {
        const mark = "UPDATE repositories SET held_by_limits = $2 WHERE id = $1";
        if (!isOptional) await database.executeSql(mark, [repositoryId, describeLimits(environment)]);
        throw reservation;
      }
      return {
        async settle(usd) {
          await database.executeSql("UPDATE spend SET usd = $2, is_settled = true WHERE id = $1", [
            reservation.id,
            validUsd(usd),
          ]);
          observer.spent(usd);
        },
      };
    },
  };
}

export async function spentToday(
  sql: Sql,
  repositoryId: number,
): Promise<{ repositoryUsd: number; deploymentUsd: number }> {
  const repository = await totalOf(sql, REPOSITORY, repositoryId, "");
  const deployment = await totalOf(sql, DEPLOYMENT, repositoryId, "");
  return { repositoryUsd: repository.usd, deploymentUsd: deployment.usd };
}

/** Stored on a repository that a limit stopped. If it differs at the next start, the repository is run again. */
export function describeLimits(environment: Environment): string {
  return [RUN, REPOSITORY, DEPLOYMENT].map((limit) => environment[limit.setting]).join("/");
}

function totalOf(sql: Sql, limit: Limit, repositoryId: number, runId: string): Promise<Total> {
  return selectOne<Total>(
    sql,
    `SELECT coalesce(sum(usd), 0) AS usd,
            coalesce(sum(usd) FILTER (WHERE NOT is_settled AND reserved_at > now() - interval '10 minutes'), 0)
              AS "inFlight",
            ceil(86400 - extract(epoch FROM now() - ${MIDNIGHT}))::int AS "secondsToMidnight"
     FROM spend, (SELECT $1::bigint AS repository, $2::text AS run) AS caller WHERE ${limit.rows}`,
    [repositoryId, runId],
  );
}

function limitError(limit: Limit, allowed: number, total: Total, usd: number): WikiError {
  const problem =
    `The spend limit for ${limit.name} is ${dollars(allowed)}: ${dollars(total.usd)} is spent or reserved, ` +
    `and the next call could cost ${dollars(usd)}.`;
  const raise = `The operator can raise ${limit.setting}`;
  if (total.usd - total.inFlight + usd <= allowed) {
    const advice = `Calls under way hold part of it until they end. ${raise}.`;
    return new WikiError("spend-limit", { problem, advice, retryAfterSeconds: IN_FLIGHT_WAIT_SECONDS });
  }
  if (limit.isDaily && usd <= allowed) {
    const advice = `It starts afresh at midnight UTC. ${raise}.`;
    return new WikiError("spend-limit", { problem, advice, retryAfterSeconds: total.secondsToMidnight });
  }
  const advice = `${raise}. Or lower snapshot.maxTotalBytes in .github/wiki.yml.`;
  return new WikiError("spend-limit", { problem, advice });
}

/** One NaN in the ledger would make every later comparison false, and so lift the limits. */
function validUsd(usd: number): number {
  if (!Number.isFinite(usd) || usd < 0) throw new RangeError(`${usd} is not an amount of dollars.`);
  return usd;
}
