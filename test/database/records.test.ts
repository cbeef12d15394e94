import { existsSync } from "node:fs";
import { mkdir, readdir, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { afterEach, describe, expect, test } from "vitest";
import { addClaim } from "../../src/queue/claims.ts";
import { folderSweep } from "../../src/workers/upkeep/folders.ts";
import { sweepTables } from "../../src/workers/upkeep/tables.ts";
import { useStore } from "../queue/harness.ts";
import { BACKENDS } from "./backends.ts";

describe.each(BACKENDS)("on %s", (backend) => {
  const harness = useStore(backend);

  describe("the ledger", () => {
    const budget = (repositoryId, runId, settings) => harness.records(repositoryId, settings).budget(runId);
    const spend = async (from, usd) => (await from.reserve(usd)).settle(usd);
    const refusal = (from, usd) => from.reserve(usd).then(undefined, (error) => error);

    test("reservations made all at once cannot pass the deployment's limit", async () => {
      const attempts = Array.from({ length: 40 }, (_, index) => budget(index, `run-${index}`).reserve(4));
      const granted = (await Promise.allSettled(attempts)).filter(({ status }) => status === "fulfilled");
      expect(granted).toHaveLength(12);
      expect(await harness.records(1).spentToday()).toMatchObject({ deploymentUsd: 48 });
    });

    test("a hold counts in full until it is settled", async () => {
      const run = budget(1, "a");
      const hold = await run.reserve(4);
      expect(await refusal(run, 2)).toMatchObject({ code: "spend-limit", retryAfterSeconds: 30 });
      await hold.settle(0.5);
      await spend(run, 4.5);
      expect(await harness.records(1).spentToday()).toEqual({ repositoryUsd: 5, deploymentUsd: 5 });
    });

    test("the run's limit names its setting, and waiting does not lift it", async () => {
      await spend(budget(1, "a"), 4);
      const error = await refusal(budget(1, "a"), 2);
      expect(error.problem).toBe(
        "The spend limit for one run is $5.00: $4.00 is spent or reserved, and the next call could cost $2.00.",
      );
      expect(error).toMatchObject({
        advice: expect.stringContaining("WIKI_MAX_RUN_USD"),
        retryAfterSeconds: undefined,
      });
    });

    test("a repository's daily limit lasts until midnight UTC, and binds no other", async () => {
      for (const runId of ["a", "b"]) await spend(budget(1, runId), 5);
      const error = await refusal(budget(1, "c"), 1);
      expect(error.advice).toContain("WIKI_MAX_REPO_DAILY_USD");
      // A question shows this advice too, and is not resumed.
      expect(error.advice).not.toContain("resume");
      expect(error.retryAfterSeconds).toBeCloseTo(86_400 - ((Date.now() / 1000) % 86_400), -3);
      await spend(budget(2, "d"), 1);
      await harness.rows("UPDATE spend SET reserved_at = reserved_at - interval '1 day'");
      await spend(budget(1, "c"), 1);
      expect(await harness.records(1).spentToday()).toEqual({ repositoryUsd: 1, deploymentUsd: 1 });
    });

    test("installing again does not reset the day's spend", async () => {
      await harness.push(1);
      await spend(budget(1, "a"), 3);
      await harness.save({ kind: "uninstalled", installationId: 7 });
      expect(await harness.records(1).spentToday()).toEqual({ repositoryUsd: 3, deploymentUsd: 3 });
    });

    test.each([Number.NaN, -1, Number.POSITIVE_INFINITY])("%d dollars never enters it", async (usd) => {
      await expect(budget(1, "a").reserve(usd)).rejects.toThrow(RangeError);
    });
  });

  describe("notes and the cache", () => {
    test("hold any string, apart for each repository", async () => {
      for (const id of [1, 2]) await harness.push(id);
      const [key, value] = ["k\0".repeat(10_000), "\0 \ud800 é"];
      await harness.records(1).notes.set(key, "old");
      await harness.records(1).notes.set(key, value);
      expect(await harness.records(1).notes.get(key)).toBe(value);
      expect(await harness.records(1).cache.get(key)).toBeUndefined();
      expect(await harness.records(2).notes.get(key)).toBeUndefined();
    });

    test("the cap evicts the longest unused answers and no note", async () => {
      await harness.push(1);
      const { cache, notes } = harness.records(1);
      await notes.set("note", "n".repeat(50_000));
      for (const key of ["a", "b", "c"]) {
        await cache.set(key, key.repeat(10_000));
        await harness.rows("UPDATE cache SET used_at = used_at - interval '1 minute'");
      }
      await cache.get("a");
      await sweepTables(harness.store.database, 25_000);
      const kept = await Promise.all([cache.get("a"), cache.get("b"), cache.get("c"), notes.get("note")]);
      expect(kept.map((value) => value?.[0])).toEqual(["a", undefined, "c", "n"]);
    });
  });

  describe("cached repositories", () => {
    const root = () => join(harness.dataDir, "repositories");
    const sweep = (maxBytes) => folderSweep(harness.store.database, root(), maxBytes)();
    afterEach(() => rm(root(), { recursive: true, force: true }));

    async function fill(...names) {
      for (const name of names) {
        await mkdir(join(root(), name, "objects"), { recursive: true });
        await writeFile(join(root(), name, "objects", "pack"), Buffer.alloc(1000));
      }
    }

    test("a forgotten repository's folder goes, and folders that are not ours stay", async () => {
      await sweep(10_000);
      expect(existsSync(root())).toBe(false);
      await harness.push(1);
      await fill("1", "2", "discarded-by-a-killed-process", "other");
      await sweep(10_000);
      expect(await readdir(root())).toEqual(["1", "other"]);
    });

    test("over the cap, the longest unused go, but never one at work", async () => {
      for (const id of [1, 2, 3, 4]) await harness.push(id);
      await harness.rows("UPDATE repositories SET heard_at = now() - (5 - id) * interval '1 hour'");
      const { database, queue } = harness.store;
      await database.transaction(async (sql) => addClaim(sql, await queue.take(sql, "runs"), 1));
      await fill("1", "2", "3", "4");
      await sweep(2500);
      expect(await readdir(root())).toEqual(["1", "3", "4"]);
    });
  });
});
