import { isAllowedOwner } from "../../config/owners.ts";
import type { Command } from "../../database/commands.ts";
import { WikiError } from "../../errors.ts";
import { asWikiError } from "../../github/errors.ts";
import { findRepository, type GitHubRepository } from "../../github/repository.ts";
import { NO_USAGE, type Usage } from "../../model/model.ts";
import { replyTo } from "../command/reply.ts";
import { openWorkspace, type Workspace } from "../workspace.ts";
import { wrapUp } from "./aftermath.ts";
import type { Job } from "./converge.ts";
import { generate } from "./generate.ts";
import { CANCELLED, INTERNAL_ERROR, INTERRUPTED, type RunOutcome, skipped, troubleEnding } from "./outcome.ts";
import { Reporter } from "./progress/reporter.ts";
import { addUsage } from "./pull-request/body/accumulate.ts";
import { runRounds } from "./rounds.ts";
import type { RunRequest, RunResult, RunServices } from "./services.ts";

/** Brings one repository's wiki in line with its head, carrying out its oldest queued command if there is one. */
export async function runRepository(request: RunRequest, services: RunServices): Promise<RunResult> {
  const commands = await services.records.queuedCommands();
  let repository: GitHubRepository | undefined;
  try {
    repository = await findRepository(request, services);
  } catch (error) {
    const ending = endingOf(error, request);
    if (!ending) throw error;
    return resultOf(ending);
  }

  if (!repository) return turnAway("The App has no access to this repository.", commands, services);
  if (!isAllowedOwner(services.environment, repository.at.owner)) {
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
  const [command] = commands;
  const reporter = new Reporter(workspace, command && replyTo(command, workspace.repository));
  let usage = NO_USAGE;
  const onUsage = (more: Usage): void => {
    usage = addUsage(usage, more);
  };
  const payer = { runId: request.runId, commandId: command?.id, onUsage };
  const job: Job = { command, generate: (run) => generate(workspace, run, payer) };

  const bugs: unknown[] = [];
  const ending = await runRounds(workspace, job, reporter).catch((error: unknown) => {
    const explained = endingOf(error, request);
    if (!explained) bugs.push(error);
    return explained ?? INTERNAL_ERROR;
  });
  // Even a bug leaves no check run hanging and no command unanswered.
  const told = await wrapUp(workspace, reporter, { ending, usage, commands, isLastAttempt: request.isLastAttempt });
  if (bugs.length > 0) throw bugs[0];
  return { ...resultOf(told), commit: reporter.check?.commit, usage, stepSeconds: reporter.timeline.stepSeconds() };
}

/** Undefined for a bug. */
function endingOf(error: unknown, { signal, isLastAttempt }: RunRequest): RunOutcome | undefined {
  if (signal.aborted) {
    return signal.reason instanceof WikiError && signal.reason.code === "cancelled" ? CANCELLED : INTERRUPTED;
  }
  const trouble = asWikiError(error);
  return trouble && troubleEnding(trouble, isLastAttempt);
}

function resultOf({ outcome, detail, againInSeconds }: RunOutcome): RunResult {
  return { outcome, detail, againInSeconds, commit: undefined, usage: NO_USAGE, stepSeconds: {} };
}
