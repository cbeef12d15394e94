import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { tmpdir } from "node:os";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { freePort } from "./http.ts";
import { type LogEntry, parseLogLine } from "./log.ts";
import { NODE_FLAGS } from "./node-flags.ts";
import { until } from "./until.ts";

export interface App {
  url: string;
  webhookUrl: string;
  pid: number;
  /** Every line it has printed. */
  output: string[];
  log: LogEntry[];
  isRunning(): boolean;
  /** Signals it and waits for its end: the exit status, or null when the signal ended it. */
  stop(signal?: NodeJS.Signals): Promise<number | null>;
}

export type Settings = Record<string, string | undefined>;

const CLI = fileURLToPath(new URL("../../dist/cli.js", import.meta.url));

/** Ends the server when its parent's pipe closes, however the parent died. Its threads and children skip this. */
const LEASH = `if (process.env.SANDBOX_LEASH) {
  delete process.env.SANDBOX_LEASH;
  process.stdin.on("end", () => process.kill(process.pid, "SIGKILL")).resume().unref();
}`;

/** Runs `serve` from dist/, or SANDBOX_CLI, with these settings alone: neither the caller's environment nor its .env. */
export async function startApp(settings: Settings & { WIKI_DATA_DIR: string }): Promise<App> {
  const cli = settings.SANDBOX_CLI ?? CLI;
  if (!existsSync(cli)) throw new Error("The server is not built. Run `npm run build` first.");
  const port = settings.PORT ?? String(await freePort());
  const url = `http://127.0.0.1:${port}`;
  const child = spawn(
    process.execPath,
    [...NODE_FLAGS, "--import", `data:text/javascript,${encodeURIComponent(LEASH)}`, cli, "serve"],
    {
      cwd: tmpdir(),
      env: { PATH: process.env.PATH, HOST: "127.0.0.1", PORT: port, SANDBOX_LEASH: "1", ...settings },
    },
  );
  const output: string[] = [];
  const log: LogEntry[] = [];
  function record(line: string): void {
    const entry = parseLogLine(line);
    output.push(line);
    if (entry) log.push(entry);
  }
  for (const input of [child.stdout, child.stderr]) createInterface({ input }).on("line", record);
  const ended = once(child, "close").then(([status]) => status as number | null);
  const isRunning = (): boolean => child.exitCode === null && child.signalCode === null;

  function stop(signal: NodeJS.Signals = "SIGTERM"): Promise<number | null> {
    child.kill(signal);
    return ended;
  }

  try {
    await until(async () => !isRunning() || (await isReady(url)), { everyMs: 100 });
    if (!isRunning()) throw new Error(`The server ended with status ${await ended}:\n${output.join("\n")}`);
  } catch (error) {
    await stop("SIGKILL");
    throw error;
  }
  return { url, webhookUrl: `${url}/api/github/webhooks`, pid: child.pid ?? 0, output, log, isRunning, stop };
}

async function isReady(url: string): Promise<boolean> {
  const response = await fetch(`${url}/readyz`).catch(() => undefined);
  await response?.arrayBuffer();
  return response?.ok ?? false;
}
