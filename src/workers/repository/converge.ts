import type { Command } from "../../database/commands.ts";
import { BRANCH } from "../../github/names.ts";
import type { Report, UpdateResult } from "../../wiki/report.ts";
import type { Run, Task } from "../../wiki/run.ts";
import { taskOf } from "../command/task.ts";
import type { Workspace } from "../workspace.ts";
import { declinedFindings, refusalHold } from "./holds.ts";
import type { RunOutcome } from "./outcome.ts";
import type { Target } from "./pull-request/commit-plan.ts";
import { publishedEnding, unchangedEnding, withdrawnEnding } from "./pull-request/endings.ts";
import { currentState } from "./pull-request/next-state.ts";
import { mergedWiki, readProposal } from "./pull-request/proposal.ts";
import { publish } from "./pull-request/publish.ts";
import { differingPaths, type Situation, type Wiki } from "./pull-request/situation.ts";
import { closeObsoletePullRequest, isMoot } from "./pull-request/withdraw.ts";

export interface Job {
  command: Command | undefined;
  /** The pipeline, with the model added. */
  generate(run: Run): Promise<UpdateResult>;
}

/** One round of read, compute, compare and write. Undefined when someone else wrote first: read again. */
export async function converge(workspace: Workspace, situation: Situation, job: Job): Promise<RunOutcome | undefined> {
  const { pull, record, onDefault } = situation;
  const hold = job.command ? undefined : await refusalHold(situation);
  if (hold) return hold;

  const tip = await workspace.git.resolve(`refs/heads/${BRANCH}`);
  const proposal = tip === undefined ? undefined : await readProposal(workspace, situation, tip);
  const existing = mergedWiki(onDefault.existing, proposal);

  // A command whose commit landed just before a crash must not be applied a second time.
  const isCarriedOut = job.command !== undefined && (proposal?.state ?? record)?.commands.includes(job.command.id);
  const command = isCarriedOut ? undefined : job.command;
  const task: Task = command
    ? await taskOf(command, workspace.git, { config: onDefault.config, existing })
    : { kind: "update", declined: await declinedFindings(situation) };
  if (task.kind === "update" && proposal && (await isMoot(situation, proposal))) {
    return proposeNothing(workspace, situation, { tip, proposal, wiki: onDefault.existing }, task);
  }

  const { files, report } = await job.generate({ ...onDefault, existing, task });
  const target = { tip, proposal, wiki: withFiles(existing, files) };

  const isOpen = pull?.status === "open";
  const differs = differingPaths(onDefault.existing, target.wiki).length > 0;
  const isWanted = isOpen || files.length > 0 || command !== undefined || proposal?.isUnannounced;
  const hasSomethingToPropose = (differs && isWanted) || (isOpen && proposal?.isShared);
  if (!hasSomethingToPropose) return proposeNothing(workspace, situation, target, task, report);

  const publication = await publish(workspace, situation, target, { report, task, commandId: command?.id });
  if (!publication) return undefined;
  const action = isCarriedOut && publication.action === "kept" ? "updated" : publication.action;
  return publishedEnding({ ...publication, action }, { webUrl: workspace.repository.webUrl, task, report });
}

function withFiles(wiki: Wiki, files: UpdateResult["files"]): Wiki {
  const next = new Map(wiki);
  for (const { path, content } of files) {
    if (content === null) next.delete(path);
    else next.set(path, content);
  }
  return next;
}

async function proposeNothing(
  workspace: Workspace,
  situation: Situation,
  target: Target,
  task: Task,
  report?: Report,
): Promise<RunOutcome | undefined> {
  const { pull, head } = situation;
  if (pull?.status !== "open" || !target.proposal) return unchangedEnding(task, report);
  const state = await currentState(situation, target, workspace.environment.WIKI_MODEL);
  const isWithdrawn = await closeObsoletePullRequest(workspace, {
    head,
    number: pull.number,
    tip: target.proposal.tip,
    state,
  });
  return isWithdrawn ? withdrawnEnding(pull.number, workspace.repository.webUrl) : undefined;
}
