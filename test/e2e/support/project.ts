import { kindOf, type RequestKind } from "../../sandbox/author/author.ts";
import type { ClaudeFault, ClaudeRequest } from "../../sandbox/claude/server.ts";
import type { GitHubFault } from "../../sandbox/github/faults.ts";
import type { GitHubRequest } from "../../sandbox/github/front-door.ts";
import type { CheckRun, Comment, Issue, Pull } from "../../sandbox/github/records.ts";
import type { Repository } from "../../sandbox/github/repository.ts";
import { endedRuns, type LogEntry } from "../../sandbox/log.ts";
import type { Hold, Rule } from "../../sandbox/rules.ts";
import { until } from "../../sandbox/until.ts";
import { CONSTANTS, type Constant } from "./shortlink.ts";
import type { World } from "./world.ts";

export const WIKI = "docs/WIKI.md";
export const BRANCH = "wikiwright-update";

/** One repository as a test sees it: through git, GitHub's records, the model's requests and the server's log. */
export class Project {
  readonly repository: Repository;
  /** In the repository's name and its `notes`, and so in every prompt about it. */
  readonly tag: string;
  readonly #world: World;

  constructor(world: World, repository: Repository, tag: string) {
    this.#world = world;
    this.repository = repository;
    this.tag = tag;
  }

  /** The one open pull request. */
  get pull(): Pull {
    const [pull, ...others] = this.repository.openPulls;
    if (!pull || others.length > 0) throw new Error(`Expected one open pull request.\n${this.describe()}`);
    return pull;
  }

  /** The wiki as the open pull request proposes it. */
  get proposal(): string {
    return this.repository.read(WIKI, this.pull.headSha) ?? "";
  }

  /** The newest check run on the default branch's head. */
  get check(): CheckRun | undefined {
    return this.repository.checkRuns.findLast(({ head_sha }) => head_sha === this.repository.head());
  }

  get hangingChecks(): CheckRun[] {
    return this.repository.checkRuns.filter(({ status }) => status !== "completed");
  }

  get runs(): LogEntry[] {
    return endedRuns(this.#world.log, this.repository.id);
  }

  get botComments(): Comment[] {
    return this.repository.comments.filter(({ author }) => author === this.#world.github.bot);
  }

  readonly isMyPrompt = ({ prompt }: ClaudeRequest): boolean => prompt.includes(this.tag);

  get prompts(): ClaudeRequest[] {
    return this.#world.claude.requests.filter(this.isMyPrompt);
  }

  get modelCalls(): RequestKind[] {
    return this.prompts.map(kindOf);
  }

  get requests(): GitHubRequest[] {
    return this.#world.github.requests.filter(({ repositoryId }) => repositoryId === this.repository.id);
  }

  failModel(fault: ClaudeFault, times = 1): Rule {
    return this.#world.claude.fault(fault, { when: this.isMyPrompt, times });
  }

  holdModel(): Hold {
    return this.#world.claude.hold({ when: this.isMyPrompt });
  }

  failGitHub(route: RegExp, fault: GitHubFault, times = 1): Rule {
    const when = (request: GitHubRequest): boolean =>
      request.repositoryId === this.repository.id && route.test(request.route);
    return this.#world.github.fault(fault, { when, times });
  }

  /** Commits a change to one file's text. */
  edit(path: string, change: (text: string) => string, branch = this.repository.defaultBranch): string {
    const before = this.repository.read(path, branch) ?? "";
    if (change(before) === before) throw new Error(`The edit changes nothing in ${path}:\n${before}`);
    return this.repository.push({ [path]: change(before) }, { branch, message: `Edit ${path}` });
  }

  setConstant(name: Constant, value: number): string {
    return this.edit(CONSTANTS[name], (text) => text.replace(new RegExp(`(?<=${name} = )\\d+`), String(value)));
  }

  until<Value>(condition: () => Value | Promise<Value>): Promise<NonNullable<Value>> {
    return until(condition, { describe: () => this.describe() });
  }

  /** Does something, and waits until a run that began afterwards has ended, retries aside. */
  async run(action: () => unknown): Promise<LogEntry> {
    await this.#untilNoneRunning();
    const earlier = this.runs.length;
    const time = Date.now();
    await action();
    const startedSince = (run: LogEntry): boolean =>
      this.#starts().some((start) => start.runId === run.runId && start.time >= time);
    return this.until(() => this.runs.slice(earlier).find((run) => run.outcome !== "retrying" && startedSince(run)));
  }

  async expectRun(outcome: string, action: () => unknown): Promise<void> {
    const run = await this.run(action);
    if (run.outcome !== outcome) throw new Error(`Expected a run to end "${outcome}".\n${this.describe()}`);
  }

  /** Comments, on the open pull request or else on a new issue, and gives the finished reply's text. */
  command(text: string, on: Issue = this.repository.openPulls[0] ?? this.repository.openIssue()): Promise<string> {
    return this.replyTo(this.repository.comment(on, text));
  }

  async replyTo({ id }: Comment): Promise<string> {
    const reply = await this.until(() => this.botComments.find(({ body }) => body.includes(`:${id} done -->`)));
    return reply.body;
  }

  describe(): string {
    const { pulls, checkRuns, comments, id } = this.repository;
    return [
      ...this.#world.log.filter(({ repositoryId }) => repositoryId === id).map((entry) => JSON.stringify(entry)),
      ...pulls.map(({ number, state, headSha }) => `pull request ${number}: ${state} at ${headSha}`),
      ...checkRuns.map(
        (check) => `check at ${check.head_sha}: ${check.conclusion}: ${check.output.summary?.slice(0, 300)}`,
      ),
      ...comments.map(({ author, body }) => `${author}: ${body.slice(0, 300)}`),
      `model calls: ${this.modelCalls.join(", ")}`,
    ].join("\n");
  }

  #starts(): LogEntry[] {
    return this.#world.log.filter(
      ({ msg, repositoryId }) => msg === "Run started" && repositoryId === this.repository.id,
    );
  }

  /** A run still going would see the action too, and leave nothing for the run that the action starts. */
  async #untilNoneRunning(): Promise<void> {
    const { app } = this.#world.stack;
    const isOver = (start: LogEntry): boolean =>
      !app.log.includes(start) || this.runs.some(({ runId }) => runId === start.runId);
    await this.until(() => !app.isRunning() || this.#starts().every(isOver));
  }
}
