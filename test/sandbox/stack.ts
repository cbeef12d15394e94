import { mkdtemp, readFile, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parse } from "yaml";
import { type App, type Settings, startApp } from "./app.ts";
import { type GitHub, type GitHubOptions, startGitHub } from "./github/server.ts";

/** The built App, registered with a local GitHub exactly as app.yml asks. */
export interface Stack {
  github: GitHub;
  dataDir: string;
  /** Every server started so far. */
  apps: App[];
  /** The server started last. */
  readonly app: App;
  /** Starts the server, or starts it again on the same data, and sends the webhooks to it. */
  start(settings?: Settings): Promise<App>;
  close(): Promise<void>;
}

export async function createStack(common: Settings, options: GitHubOptions = {}): Promise<Stack> {
  const manifest = parse(await readFile(new URL("../../app.yml", import.meta.url), "utf8"));
  const app = { permissions: manifest.default_permissions, events: manifest.default_events };
  const github = await startGitHub({ app, ...options });
  const dataDir = await mkdtemp(join(tmpdir(), "wikiwright-data-"));
  const apps: App[] = [];

  return {
    github,
    dataDir,
    apps,
    get app() {
      const last = apps.at(-1);
      if (!last) throw new Error("The server has not been started.");
      return last;
    },
    async start(settings) {
      const started = await startApp({ ...github.environment, WIKI_DATA_DIR: dataDir, ...common, ...settings });
      apps.push(started);
      github.webhooks.url = started.webhookUrl;
      return started;
    },
    async close() {
      await Promise.all(apps.map((one) => one.stop("SIGKILL")));
      await github.close();
      await rm(dataDir, { recursive: true, force: true, maxRetries: 10 });
    },
  };
}
