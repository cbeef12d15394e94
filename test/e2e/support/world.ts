import { addEmptyDatabase } from "../../database/empty.ts";
import type { Settings } from "../../sandbox/app.ts";
import { createAuthor } from "../../sandbox/author/author.ts";
import { type Claude, startClaude } from "../../sandbox/claude/server.ts";
import type { RepositoryOptions } from "../../sandbox/github/repository.ts";
import type { GitHub, GitHubOptions } from "../../sandbox/github/server.ts";
import { errorsIn, type LogEntry } from "../../sandbox/log.ts";
import { createStack, type Stack } from "../../sandbox/stack.ts";
import { until } from "../../sandbox/until.ts";
import { Project } from "./project.ts";
import { shortlink } from "./shortlink.ts";

export interface ProjectOptions extends RepositoryOptions {
  /** More lines for .github/wiki.yml. */
  config?: string;
}

/** The built server between a local GitHub and a local Claude. Many tests share one, each with its own repository. */
export class World {
  readonly stack: Stack;
  readonly github: GitHub;
  readonly claude: Claude;
  #projects = 0;

  private constructor(stack: Stack, claude: Claude) {
    this.stack = stack;
    this.github = stack.github;
    this.claude = claude;
  }

  static async start(settings: Settings = {}, options: GitHubOptions = {}): Promise<World> {
    const apiKey = ["sandbox", "key", Date.now()].join("-");
    const claude = await startClaude({ apiKey });
    claude.answer(createAuthor());
    const model = { ANTHROPIC_API_KEY: apiKey, ANTHROPIC_BASE_URL: claude.url };
    const stack = await createStack(
      { ...model, WIKI_DEBOUNCE_SECONDS: "0", WIKI_CONCURRENCY: "16", ...settings },
      options,
    );
    if (process.env.VITEST) await addEmptyDatabase(stack.dataDir);
    const world = new World(stack, claude);
    await world.restart().catch(async (error) => {
      await world.close();
      throw error;
    });
    return world;
  }

  /** Starts the server, and waits for the reconciliation that it begins with, so that no test races with it. */
  async restart(settings: Settings = {}): Promise<void> {
    await this.stack.start(settings);
    await this.idle();
  }

  /** Everything that every server so far has logged. */
  get log(): LogEntry[] {
    // Waiting tests read it many times a second, and `flatMap` is slow.
    return ([] as LogEntry[]).concat(...this.stack.apps.map((app) => app.log));
  }

  async metrics(): Promise<string> {
    return (await fetch(`${this.stack.app.url}/metrics`)).text();
  }

  /** Waits until no job is running or due, for any repository: the proof that something did not start a run. */
  async idle(): Promise<void> {
    await this.github.webhooks.settled();
    await until(
      async () => {
        const counts = (await this.metrics()).match(/^wikiwright_queue_jobs\{.*state="(running|due)".*$/gm);
        return counts?.every((line) => line.endsWith(" 0"));
      },
      { everyMs: 250 },
    );
  }

  /** A repository without the App. Its owner is its own, and so are its installation and its rate limits. */
  project({ config = "", ...options }: ProjectOptions = {}): Project {
    this.#projects += 1;
    const tag = `p${String(this.#projects).padStart(4, "0")}`;
    const files = { ...shortlink(), ".github/wiki.yml": `notes: This is project ${tag}.\n${config}`, ...options.files };
    const repository = this.github.createRepository({
      owner: `owner-${tag}`,
      name: `shortlink-${tag}`,
      ...options,
      files,
    });
    return new Project(this, repository, tag);
  }

  /** A repository with the App installed, of which it has not heard yet. */
  installed(options?: ProjectOptions): Project {
    const project = this.project(options);
    this.github.webhooks.lose(() => this.github.install(project.repository));
    return project;
  }

  /** A repository whose first wiki is waiting in a pull request. */
  async proposed(options?: ProjectOptions): Promise<Project> {
    const project = this.project(options);
    await project.expectRun("published", () => this.github.install(project.repository));
    return project;
  }

  /** A repository whose first wiki has been merged. The App is not told, which spares each test a run. */
  async merged(options?: ProjectOptions): Promise<Project> {
    const project = await this.proposed(options);
    this.github.webhooks.lose(() => project.repository.merge(project.pull, "squash"));
    return project;
  }

  /** What must never happen, whatever a test did. */
  problems(): string[] {
    const printed = this.stack.apps.flatMap((app) => app.output).join("\n");
    const secrets = [...this.github.tokens.issued.map(({ value }) => value), this.github.webhooks.secret];
    return [
      ...this.github.violations,
      ...errorsIn(this.log).map((entry) => `logged: ${JSON.stringify(entry)}`),
      ...(secrets.some((secret) => printed.includes(secret)) ? ["a secret was logged"] : []),
      ...(/createHash|says draft/.test(printed) ? ["source or wiki text was logged"] : []),
    ];
  }

  async close(): Promise<void> {
    await this.stack.close();
    await this.claude.close();
  }
}
