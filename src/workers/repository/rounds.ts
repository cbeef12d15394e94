import { readConfigAt } from "../../code/wiki-files.ts";
import type { RepositoryConfig } from "../../config/repository.ts";
import { WikiError } from "../../errors.ts";
import { readBranch } from "../../github/branch.ts";
import { NOTHING_TO_DO } from "../../github/errors.ts";
import { BRANCH } from "../../github/names.ts";
import { findPullRequest } from "../../github/pull-request.ts";
import { deadlineSignal } from "../../wiki/deadline.ts";
import type { UpdatePlan } from "../../wiki/plan/index.ts";
import { planUpdate } from "../../wiki/plan/index.ts";
import { openDefaultRun, readHead, type Workspace } from "../workspace.ts";
import { converge, type Job } from "./converge.ts";
import { settingsHold } from "./holds.ts";
import { type RunOutcome, SWITCHED_OFF, skipped } from "./outcome.ts";
import type { Reporter } from "./progress/reporter.ts";
import { SourceCheck } from "./progress/source-check.ts";
import { readRecord } from "./pull-request/situation.ts";

const MAX_ROUNDS = 3;
const BUSY_BRANCH_WAIT_SECONDS = 10;

/** Reads the repository and converges on it, again if someone wrote meanwhile. Answers are cached, so that is cheap. */
export async function runRounds(workspace: Workspace, job: Job, reporter: Reporter): Promise<RunOutcome> {
  let deadline: AbortSignal | undefined;
  const deadlineFor = (config: RepositoryConfig): AbortSignal => {
    deadline ??= deadlineSignal(workspace.environment, config, workspace.signal);
    return deadline;
  };
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const ending = await runRound(workspace, job, reporter, deadlineFor);
    if (ending) return ending;
  }
  throw new WikiError("github", {
    problem: `The branch \`${BRANCH}\` kept moving while the wiki was being written.`,
    advice: NOTHING_TO_DO,
    retryAfterSeconds: BUSY_BRANCH_WAIT_SECONDS,
  });
}

async function runRound(
  workspace: Workspace,
  job: Job,
  reporter: Reporter,
  deadlineFor: (config: RepositoryConfig) => AbortSignal,
): Promise<RunOutcome | undefined> {
  const { repository, git, notes } = workspace;
  if (repository.isFork && !job.command) return skipped("A fork gets a wiki only by command.");
  if (!repository.hasPullRequests) return skipped("Pull requests are switched off in this repository's settings.");
  reporter.progress({ kind: "step", step: "source" });
  // In this order, a pull request that is merged between the two reads is never missing from the head.
  const pull = await findPullRequest(repository);
  const attachCheck = (commit: string | undefined): void => {
    if (commit) reporter.check ??= new SourceCheck(workspace, commit, pull !== undefined);
  };
  const head = await readHead(workspace).catch(async (error: unknown) => {
    // Trouble with git needs a commit to be reported on.
    attachCheck(await readBranch(repository, repository.defaultBranch));
    throw error;
  });
  if (head === undefined) return skipped("The repository is empty.");
  attachCheck(head);

  const config = await readConfigAt(git, head);
  const isRepeat = !job.command && (await notes.get("stopped"))?.commit === head;
  reporter.shows = isRepeat ? "ending" : "progress";
  if (!config.checkRun) reporter.shows = "nothing";
  if (!config.enabled) return SWITCHED_OFF;
  const hold = job.command ? undefined : await settingsHold(workspace, { head, config, pull });
  if (hold) return hold;

  const silent = await openDefaultRun(workspace, { commit: head, config, signal: deadlineFor(config) });
  let inspection: Promise<UpdatePlan> | undefined;
  const inspectDefault = (): Promise<UpdatePlan> => {
    inspection ??= planUpdate(silent);
    return inspection;
  };
  const onDefault = { ...silent, progress: reporter.progress };
  return converge(workspace, { pull, record: await readRecord(pull, notes), head, onDefault, inspectDefault }, job);
}
