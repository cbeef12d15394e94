import { execFile } from "node:child_process";
import { mkdir, mkdtemp, rm } from "node:fs/promises";
import { join } from "node:path";
import { promisify } from "node:util";
import { pino } from "pino";
import type { Environment } from "../../config/environment.ts";
import { describeModel } from "../../model/lifecycle.ts";
import { lockDataFolder, openStore } from "../../queue/store.ts";
import type { Verdict } from "./finding.ts";

/** The first to take its configuration, and so our token, from the environment. */
const OLDEST_GIT = { major: 2, minor: 31 };
const RETIREMENT_NOTICE_DAYS = 180;
const DAY_MS = 86_400_000;

export async function git(): Promise<Verdict> {
  const found = await promisify(execFile)("git", ["--version"]).catch(() => undefined);
  const [version, major, minor] = /(\d+)\.(\d+)\S*/.exec(found?.stdout ?? "") ?? [];
  if ((Number(major) - OLDEST_GIT.major || Number(minor) - OLDEST_GIT.minor) >= 0 && version) return version;
  const problem = version ? `git ${version} is too old.` : "git is not on the PATH.";
  return { level: "failure", text: `${problem} Install git ${OLDEST_GIT.major}.${OLDEST_GIT.minor} or newer.` };
}

export async function dataFolder({ WIKI_DATA_DIR: folder }: Environment): Promise<Verdict> {
  try {
    await mkdir(folder, { recursive: true, mode: 0o700 });
    await rm(await mkdtemp(join(folder, "doctor-")), { recursive: true });
    return folder;
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    return { level: "failure", text: `${folder} cannot be written (${code}). Set WIKI_DATA_DIR to a folder that can.` };
  }
}

export async function database(environment: Environment): Promise<Verdict> {
  if (!environment.DATABASE_URL) {
    const lock = await lockDataFolder(environment.WIKI_DATA_DIR);
    if (!lock) return "embedded, and in use by a running server, whose /readyz checks it";
    await lock.release();
  }
  let wasRebuilt = false;
  const onError = (): void => {
    wasRebuilt = true;
  };
  const store = await openStore(environment, pino({ level: "error" }, { write: onError }));
  await store.close();
  if (wasRebuilt) return { level: "warning", text: "The embedded database was corrupt, and has been set aside." };
  return environment.DATABASE_URL ? "PostgreSQL answers" : "embedded";
}

export async function model(environment: Environment): Promise<Verdict> {
  const description = await describeModel(environment);
  if (!description) return "none: wikis are structural";
  const { name, lifecycle = "active", retiresAt } = description;
  const daysLeft = (Date.parse(retiresAt ?? "") - Date.now()) / DAY_MS;
  const day = retiresAt?.slice(0, 10);
  const advice = "Set WIKI_MODEL to a newer one.";
  if (lifecycle === "retired" || daysLeft <= 0) return { level: "failure", text: `${name} is retired. ${advice}` };
  if (lifecycle !== "active" || daysLeft <= RETIREMENT_NOTICE_DAYS) {
    return { level: "warning", text: `${name} ${day ? `retires on ${day}` : `is ${lifecycle}`}. ${advice}` };
  }
  if (environment.WIKI_PROVIDER !== "anthropic") return `${name}: the SDK starts; access shows at the first run`;
  return day ? `${name}, which retires on ${day}` : name;
}
