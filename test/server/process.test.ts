import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { expect, onTestFinished, test } from "vitest";
import { createDatabase, HAS_POSTGRES } from "../database/backends.ts";
import { createStack } from "../sandbox/stack.ts";
import { until } from "../sandbox/until.ts";

const CLI = fileURLToPath(new URL("../../dist/cli.js", import.meta.url));
const FILES = { "README.md": "# Hello\n\nSays hello.\n", "src/hello.js": "export function hello() {}\n" };

/** A server in the middle of a first run, held just before it commits. */
async function midRun(settings) {
  const stack = await createStack({ WIKI_MODEL: "none", WIKI_DEBOUNCE_SECONDS: "0", ...settings });
  onTestFinished(stack.close);
  const hold = stack.github.hold({ when: ({ route }) => route === "POST /repos/{owner}/{repo}/git/commits" });
  const repository = stack.github.createRepository({ files: FILES });
  const installation = stack.github.install(repository);
  const app = await stack.start();
  await hold.reached;
  return { stack, app, repository, installation };
}

test("a frozen server keeps its embedded database", async () => {
  const stack = await createStack({ WIKI_MODEL: "none" });
  onTestFinished(stack.close);
  process.kill((await stack.start()).pid, "SIGSTOP");
  await expect(stack.start()).rejects.toThrow(/Another process is already using/);
});

test.runIf(HAS_POSTGRES)("a frozen worker's repository waits while others run, until it is killed", async () => {
  const database = await createDatabase();
  onTestFinished(database.drop);
  const { stack, app, repository, installation } = await midRun({ DATABASE_URL: database.url });
  process.kill(app.pid, "SIGSTOP");
  const second = await stack.start();
  repository.push({ "src/more.js": "export function more() {}\n" });
  const other = stack.github.createRepository({ files: FILES });
  installation.add([other]);
  await until(() => other.pulls.length === 1);
  // Longer than a dead worker's job is left alone.
  await sleep(6000);
  const runsHere = second.output.filter((line) => line.includes("Run started")).map((line) => JSON.parse(line));
  expect(runsHere.map((run) => run.repositoryId)).not.toContain(repository.id);

  await app.stop("SIGKILL");
  await until(
    () => repository.pulls.length === 1 && repository.checkRuns.every((check) => check.status === "completed"),
  );
  expect(repository.openPulls).toHaveLength(1);
});

/** The first thing that `serve` says on stderr, started in a folder with this .env. */
async function firstWords(envFile, env = {}) {
  const cwd = await mkdtemp(join(tmpdir(), "wikiwright-serve-"));
  await writeFile(join(cwd, ".env"), envFile);
  const child = spawn(process.execPath, [CLI, "serve"], { cwd, env: { HOST: "127.0.0.1", PORT: "0", ...env } });
  const closed = once(child, "close");
  const [words] = await once(child.stderr, "data");
  child.kill();
  await closed;
  await rm(cwd, { recursive: true });
  return String(words);
}

test("without credentials it offers set-up, except in production", async () => {
  expect(await firstWords("")).toMatch(/Open http:\/\/127\.0\.0\.1:\d+ to register/);
  expect(await firstWords("", { NODE_ENV: "production" })).toContain("APP_ID is not set");
});

test("it reads .env as Windows saves it, and the real environment wins", async () => {
  const words = await firstWords("\ufeffAPP_ID=1\r\nPORT=wrong\r\n");
  expect(words).toContain("WEBHOOK_SECRET is not set");
});
