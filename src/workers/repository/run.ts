import type { Command } from "../../database/commands.ts";
import type { GitHubRepository } from "../../github/repository.ts";
import { NO_USAGE, type Usage } from "../../model/model.ts";
import { replyTo } from "../command/reply.ts";
import { coversWholeWiki } from "../command/task.ts";
import { describeSettings } from "../resume.ts";
import type { RepositoryServices } from "../services.ts";
import { paragraphs } from "../wording.ts";
import { openWorkspace, type Workspace } from "../workspace.ts";
import { type FinishedRun, isSuccess, type RunOutcome, willRunAgain } from "./outcome.ts";
import { Reporter } from "./progress/reporter.ts";

export interface RunRequest {
  /** The same for every attempt, so that they share one WIKI_MAX_RUN_USD. */
  runId: string;
  repositoryId: number;
  installationId: number;
  /** Counts from 1, and grows with each retry of the job. */
  attempt: number;
  /** Unless it makes progress, no retry follows this attempt, so even a temporary error is reported as a failure. */
  isLastAttempt: boolean;
  /** Aborts with a `cancelled` WikiError on `/wiki cancel`; any other reason means the worker is shutting down. */
  signal: AbortSignal;
}

/** A run in progress. */
export interface RepositoryRun extends Workspace {
  request: RunRequest;
  /** The oldest queued command. A run without one is automatic. */
  command: Command | undefined;
  hasMoreCommands: boolean;
  reporter: Reporter;
  /** Grows as the model is called. */
  usage: Usage;
  hasProgressed: boolean;
}

/** Said in the check run, since after a failed first run there is no pull request to comment on. */
const HOW_TO_RETRY =
  "It is tried again at the next push, or when the server restarts with the cause mended. " +
  "To try now, comment `/wiki update` on any issue, or press **Regenerate** on this check to rewrite the wiki.";

export async function startRun(
  repository: GitHubRepository,
  [command, ...others]: Command[],
  request: RunRequest,
  services: RepositoryServices,
): Promise<RepositoryRun> {
  const workspace = await openWorkspace(repository, services, request.signal);
  const reporter = new Reporter(workspace, command && replyTo(command, repository));
  return {
    ...workspace,
    request,
    command,
    hasMoreCommands: others.length > 0,
    reporter,
    usage: NO_USAGE,
    hasProgressed: false,
  };
}

export function isOutOfAttempts({ request, hasProgressed }: RepositoryRun): boolean {
  return request.isLastAttempt && !hasProgressed;
}

/** Completes the check run and the reply to the command, and saves what the next run needs to know. */
export async function reportRun(run: RepositoryRun, outcome: RunOutcome): Promise<FinishedRun> {
  const { reporter, usage, hasProgressed } = run;
  const commit = reporter.check?.commit;
  if (commit) await saveNotes(run, commit, outcome);
  const advice = outcome.outcome === "failed" && !run.command && HOW_TO_RETRY;
  const [reportError] = await reporter.finish({ ...outcome, markdown: paragraphs(outcome.markdown, advice) });
  const finished = { ...outcome, commit, usage, hasProgressed, stepSeconds: reporter.timeline.stepSeconds() };
  if (willRunAgain(outcome)) return finished;

  // An unfinished check run or reply is worth another run, but that run must not carry out a cancelled command.
  const mustReportAgain = reportError !== undefined && !isOutOfAttempts(run);
  if (!mustReportAgain || outcome.outcome === "cancelled") await dequeueCommand(run, outcome);
  if (!mustReportAgain) return finished;
  return { ...finished, outcome: "retrying", againInSeconds: reportError.retryAfterSeconds };
}

async function saveNotes(run: RepositoryRun, commit: string, ended: RunOutcome): Promise<void> {
  const { notes, usage, command, environment } = run;
  const isPaidFor = usage.calls > 0;
  if (ended.outcome === "cancelled") {
    await notes.set("stopped", { commit, isFinal: true });
  } else if (ended.outcome === "failed" && (!command || coversWholeWiki(command))) {
    const isFinal = isPaidFor && ended.wouldCostAgain === true;
    await notes.set("stopped", { commit, isFinal, settings: describeSettings(environment) });
  } else if (isSuccess(ended)) {
    if (await notes.get("stopped")) await notes.set("stopped", null);
    if (isPaidFor || ended.outcome === "published") await notes.set("lastUpdateAt", Date.now());
  }
}

async function dequeueCommand(run: RepositoryRun, { outcome }: RunOutcome): Promise<void> {
  const { records, command } = run;
  if (!command) return;
  await records.finishCommand(command.id);
  // A push and a command can share one job. If the command changed only part of the wiki, the push needs another run.
  const mayHidePush = outcome !== "cancelled" && !coversWholeWiki(command);
  if (run.hasMoreCommands || mayHidePush) await records.requestRun();
}
