import { WikiError } from "../errors.ts";
import { addUsage } from "../github/body/accumulate.ts";
import { troubleOf } from "../github/errors.ts";
import { findRepository, type GitHubRepository } from "../github/repository.ts";
import { NO_USAGE, type Usage } from "../model/model.ts";
import type { Command } from "./commands/command.ts";
import { readIntent } from "./commands/intent.ts";
import { replyTo } from "./commands/reply.ts";
import type { Job } from "./converge.ts";
import { CANCELLED, type Ending, INTERNAL_ERROR, INTERRUPTED, skipped, troubleEnding } from "./ending.ts";
import { generate } from "./generate.ts";
import { Reporter } from "./progress/reporter.ts";
import { runRounds } from "./rounds.ts";
import type { RunRequest, RunResult, RunServices } from "./services.ts";
import { isAllowedOwner, openWorkspace, type Workspace } from "./workspace.ts";

/** Brings one repository's wiki in line with its head, carrying out its oldest queued command if there is one. */
export async function runRepository(request: RunRequest, services: RunServices): Promise<RunResult> {
  const commands = await services.records.queuedCommands();
  let repository: GitHubRepository | undefined;
  try {
    repository = await findRepository(request, services);
  } catch (error) {
    return resultOf(endingOf(error, request) ?? rethrow(error));
  }

  if (!repository) return turnAway("The App has no access to this repository.", commands, services);
  if (!isAllowedOwner(repository, services.environment)) {
    return turnAway("Its owner is not in WIKI_ALLOWED_OWNERS.", commands, services);
  }
  if (repository.isReadOnly) return turnAway("The repository is archived or disabled.", commands, services);
  return carryOut(await openWorkspace(repository, services, request.signal), request, commands);
}

/** Where we may not or cannot write, there is no reply either. */
async function turnAway(reason: string, commands: Command[], { records }: RunServices): Promise<RunResult> {
  for (const { id } of commands) await records.finishCommand(id);
  return resultOf(skipped(reason));
}

async function carryOut(workspace: Workspace, request: RunRequest, commands: Command[]): Promise<RunResult> {
  const { repository, log } = workspace;
  const [command] = commands;
  const reporter = new Reporter({ reply: command && replyTo(command, repository), webUrl: repository.webUrl, log });
  let usage = NO_USAGE;
  const onUsage = (more: Usage): void => {
    usage = addUsage(usage, more);
  };
  const payer = { runId: request.runId, commandId: command?.id, onUsage };
  const job: Job = { command, generate: (run) => generate(workspace, run, payer) };

  let bug: { error: unknown } | undefined;
  let ending = await runRounds(workspace, job, reporter).catch((error: unknown) => {
    const explained = endingOf(error, request);
    if (!explained) bug = { error };
    return explained ?? INTERNAL_ERROR;
  });

  const commit = reporter.check?.commit;
  if (commit) await remember(workspace, ending, commit, usage);
  const untold = await reporter.finish(ending, !comesBack(ending));
  // An unfinished check run or reply is worth another run, but a cancelled command must not be carried out by it.
  const mustRetell = untold !== undefined && !comesBack(ending) && !request.isLastAttempt;
  const isOver = mustRetell ? ending.outcome === "cancelled" : !comesBack(ending);
  if (command && isOver) await finishCommand(workspace, command, ending, commands.length > 1);
  if (mustRetell) ending = { ...ending, outcome: "retrying", againInSeconds: untold.retryAfterSeconds };
  if (bug) throw bug.error;
  return { ...resultOf(ending), commit, usage, stepSeconds: reporter.timeline.stepSeconds() };
}

/** Undefined for a bug. */
function endingOf(error: unknown, { signal, isLastAttempt }: RunRequest): Ending | undefined {
  if (signal.aborted) {
    return signal.reason instanceof WikiError && signal.reason.code === "cancelled" ? CANCELLED : INTERRUPTED;
  }
  const trouble = troubleOf(error);
  return trouble && troubleEnding(trouble, isLastAttempt);
}

function comesBack({ outcome }: Ending): boolean {
  return outcome === "retrying" || outcome === "deferred";
}

async function remember({ notes }: Workspace, ending: Ending, commit: string, usage: Usage): Promise<void> {
  const { outcome } = ending;
  if (outcome === "cancelled" || outcome === "failed") {
    // Looking at this commit again would only pay for the same failure again.
    const isFinal = outcome === "cancelled" || (ending.isModelAtFault === true && usage.calls > 0);
    await notes.set("stopped", { commit, isFinal });
  } else if (outcome === "published" || outcome === "unchanged" || outcome === "closed") {
    if (await notes.get("stopped")) await notes.set("stopped", null);
    if (outcome === "published" || usage.calls > 0) await notes.set("lastUpdateAt", Date.now());
  }
}

async function finishCommand(
  { records }: Workspace,
  command: Command,
  { outcome }: Ending,
  isAnotherWaiting: boolean,
): Promise<void> {
  await records.finishCommand(command.id);
  // A push may have shared this run with the command, and only a whole update has dealt with it.
  const intent = readIntent(command.text);
  const isWhole = intent.kind === "update" || (intent.kind === "regenerate" && !intent.section);
  if (isAnotherWaiting || (!isWhole && outcome !== "cancelled")) await records.requestRun();
}

function resultOf({ outcome, detail, againInSeconds }: Ending): RunResult {
  return { outcome, detail, againInSeconds, commit: undefined, usage: NO_USAGE, stepSeconds: {} };
}

function rethrow(error: unknown): never {
  throw error;
}
