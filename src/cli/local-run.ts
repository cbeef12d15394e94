import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import type { Environment } from "../config/environment.ts";
import { WikiError } from "../errors.ts";
import { createModel } from "../model/create.ts";
import type { Budget, Cache } from "../model/model.ts";
import { deadlineSignal } from "../wiki/deadline.ts";
import type { UpdatePlan } from "../wiki/plan/index.ts";
import type { UpdateResult } from "../wiki/report.ts";
import type { Run, Task } from "../wiki/run.ts";
import { applyUpdate } from "../wiki/write/index.ts";
import type { Source } from "./open-source.ts";
import { replaceFile } from "./working-tree.ts";

/** A run for the command line, which has files where the App has a database. */
export async function localRun(
  source: Source,
  task: Task,
  environment: Environment,
  progress: Run["progress"],
): Promise<Run> {
  const { codebase, config, webUrl, formerPaths, workingTree } = source;
  const signal = deadlineSignal(environment, config);
  const cache = fileCache(join(source.cacheDir, "answers"));
  const salt = task.kind === "regenerate" ? await saltFor(codebase.commit, cache) : undefined;
  const model = await createModel({
    environment,
    cache,
    budget: runBudget(environment.WIKI_MAX_RUN_USD),
    signal,
    salt,
  });
  const [facts, existing] = await Promise.all([source.readFacts(), source.readWiki()]);
  const isInWorkingTree = (path: string): boolean => workingTree !== undefined && existsSync(join(workingTree, path));
  const wiki = { codebase, config, webUrl, facts, existing, cache, formerPaths, isInWorkingTree };
  return { ...wiki, task, model, signal, progress };
}

/** A regeneration keeps its salt until it has ended, so that trying again does not pay again for finished turns. */
async function saltFor(commit: string, cache: Cache): Promise<string> {
  const salt = (await cache.get(`salt:${commit}`)) || crypto.randomUUID();
  await cache.set(`salt:${commit}`, salt);
  return salt;
}

/** `applyUpdate`, after which the next regeneration gets new answers. So it does when these were of no use. */
export async function applyLocalUpdate(plan: UpdatePlan, run: Run): Promise<UpdateResult> {
  async function forgetSalt(): Promise<void> {
    if (run.task.kind === "regenerate") await run.cache.set(`salt:${run.codebase.commit}`, "");
  }
  try {
    const result = await applyUpdate(plan, run);
    await forgetSalt();
    return result;
  } catch (error) {
    if (error instanceof WikiError && error.code === "unusable-draft") await forgetSalt();
    throw error;
  }
}

/** A cache that cannot be read or written, as in a read-only home, only costs money. */
function fileCache(folder: string): Cache {
  const pathOf = (key: string): string => join(folder, createHash("sha256").update(key).digest("hex"));
  return {
    get: (key) => readFile(pathOf(key), "utf8").catch(() => undefined),
    set: (key, value) => replaceFile(pathOf(key), value).catch(() => undefined),
  };
}

function runBudget(limitUsd: number): Budget {
  let committedUsd = 0;
  return {
    available: async () => limitUsd - committedUsd,
    async reserve(heldUsd) {
      if (committedUsd + heldUsd > limitUsd) {
        throw new WikiError("spend-limit", {
          problem: `The next model call could cost up to $${heldUsd.toFixed(2)}, which would take this run past its limit of $${limitUsd}.`,
          advice: "Raise WIKI_MAX_RUN_USD. Finished answers are kept and not paid for again.",
        });
      }
      committedUsd += heldUsd;
      return {
        async settle(spentUsd) {
          committedUsd += spentUsd - heldUsd;
        },
      };
    },
  };
}
