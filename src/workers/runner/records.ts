// The runner has no database. Both ends of its way to a repository's records are here.
import type { BudgetOptions } from "../../database/ledger.ts";
import type { Budget, Cache } from "../../model/model.ts";
import type { RepositoryRecords } from "../services.ts";
import type { Caller } from "./channel.ts";

type Table = "notes" | "cache";
type Reservation = Awaited<ReturnType<Budget["reserve"]>>;

/** Each takes the repository's id first. */
export type RecordCalls = {
  get(id: number, table: Table, key: string): Promise<string | undefined>;
  set(id: number, table: Table, key: string, value: string): Promise<void>;
  available(id: number, runId: string, options: BudgetOptions | undefined): Promise<number>;
  /** Gives the number by which to settle it. */
  reserve(id: number, runId: string, options: BudgetOptions | undefined, usd: number): Promise<number>;
  settle(reservation: number, usd: number): Promise<void>;
} & {
  [Name in Exclude<keyof RepositoryRecords, Table | "budget">]: (
    id: number,
    ...values: Parameters<RepositoryRecords[Name]>
  ) => ReturnType<RepositoryRecords[Name]>;
};

export function serveRecords(recordsOf: (repositoryId: number) => RepositoryRecords): RecordCalls {
  const reservations = new Map<number, Reservation>();
  let count = 0;
  return {
    get: (id, table, key) => recordsOf(id)[table].get(key),
    set: (id, table, key, value) => recordsOf(id)[table].set(key, value),
    available: (id, runId, options) => recordsOf(id).budget(runId, options).available(),
    async reserve(id, runId, options, usd) {
      const reservation = await recordsOf(id).budget(runId, options).reserve(usd);
      reservations.set(++count, reservation);
      return count;
    },
    async settle(number, usd) {
      await reservations.get(number)?.settle(usd);
      reservations.delete(number);
    },
    spentToday: (id) => recordsOf(id).spentToday(),
    recentRuns: (id, howMany) => recordsOf(id).recentRuns(howMany),
    queueCommand: (id, commandId) => recordsOf(id).queueCommand(commandId),
    queuedCommands: (id) => recordsOf(id).queuedCommands(),
    finishCommand: (id, commandId) => recordsOf(id).finishCommand(commandId),
    requestRun: (id) => recordsOf(id).requestRun(),
    requestCancel: (id) => recordsOf(id).requestCancel(),
  };
}

export function remoteRecords(call: Caller<RecordCalls>, id: number): RepositoryRecords {
  const values = (table: Table): Cache => ({
    get: (key) => call("get", id, table, key),
    set: (key, value) => call("set", id, table, key, value),
  });
  return {
    notes: values("notes"),
    cache: values("cache"),
    budget: (runId, options) => ({
      available: () => call("available", id, runId, options),
      async reserve(worstUsd) {
        const reservation = await call("reserve", id, runId, options, worstUsd);
        return { settle: (usd) => call("settle", reservation, usd) };
      },
    }),
    spentToday: () => call("spentToday", id),
    recentRuns: (count) => call("recentRuns", id, count),
    queueCommand: (commandId) => call("queueCommand", id, commandId),
    queuedCommands: () => call("queuedCommands", id),
    finishCommand: (commandId) => call("finishCommand", id, commandId),
    requestRun: () => call("requestRun", id),
    requestCancel: () => call("requestCancel", id),
  };
}
