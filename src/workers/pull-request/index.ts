import { readConfigAt } from "../../code/wiki-files.ts";
import { isAllowedOwner } from "../../config/owners.ts";
import { DEFAULT_CONFIG } from "../../config/repository.ts";
import { WikiError } from "../../errors.ts";
import { asWikiError, NOTHING_TO_DO } from "../../github/errors.ts";
import { publishPullCheck, readPullToCheck } from "../../github/pull-check.ts";
import { findRepository, mayWrite } from "../../github/repository.ts";
import { createModel } from "../../model/create.ts";
import { type Model, NO_USAGE, type Usage } from "../../model/model.ts";
import { deadlineSignal } from "../../wiki/deadline.ts";
import { assessChange } from "../../wiki/impact.ts";
import { hasBotWiki } from "../../wiki/plan/move.ts";
import { openNotes } from "../notes.ts";
import { isPaused } from "../pause.ts";
import type { RepositoryServices } from "../services.ts";
import { openWiki, openWorkspace, readHead } from "../workspace.ts";
import type { PULL_CHECK_OUTCOMES } from "./handler.ts";
import { describeImpacts } from "./report.ts";
import type { PullCheckData } from "./schedule.ts";
import { admitStranger, waitOfStranger } from "./strangers.ts";

export interface FinishedPullCheck {
  outcome: (typeof PULL_CHECK_OUTCOMES)[number];
  detail: string;
  usage: Usage;
  /** Set when a stranger's turn has not come. */
  againInSeconds?: number;
  /** What stopped it, or stopped only the model. If it is temporary, the job is tried again. */
  error?: WikiError | undefined;
}

type PullCheckRequest = Omit<PullCheckData, "attempt"> & { runId: string; signal: AbortSignal };

/** Its own git copy, so that it never holds the lock on the run's, cuts that one's history, or fills it with forks. */
const CACHE_FOLDER = "pulls";

/** Tells a pull request's author what it breaks or makes false in the wiki, and says nothing otherwise. */
export async function checkPullRequest(
  request: PullCheckRequest,
  services: RepositoryServices,
): Promise<FinishedPullCheck> {
  const { environment, records } = services;
  const notes = openNotes(records.notes);
  let model: Model | undefined;
  try {
    // Before any request, so that a stranger's pushes cannot use up the installation's rate limit.
    const wait = await waitOfStranger(notes, request.author);
    if (wait > 0) return deferred(wait);

    const repository = await findRepository(request, services);
    if (!repository || repository.isReadOnly || repository.isFork || !isAllowedOwner(environment, repository.at.owner))
      return skipped("The App does not work by itself in this repository.");
    const pull = await readPullToCheck(repository, request.pullNumber);
    if (!pull) return skipped("It is closed, a draft, the bot's own, or not into the default branch.");
    const isWriter = pull.author !== undefined && (await mayWrite(repository, pull.author));
    const turn = isWriter ? 0 : await admitStranger(notes, request.author);
    if (turn > 0) return deferred(turn);

    // Twice the model's time, so that what is certain can still be reported when the model runs out of it.
    const longer = { WIKI_DEADLINE_SECONDS: 2 * environment.WIKI_DEADLINE_SECONDS };
    const signal = deadlineSignal(longer, DEFAULT_CONFIG, request.signal);
    const modelSignal = deadlineSignal(environment, DEFAULT_CONFIG, signal);
    const workspace = await openWorkspace(repository, services, signal, CACHE_FOLDER);
    const { git } = workspace;
    if (await isPaused(workspace)) return skipped("Automatic runs are paused.");
    const tip = await readHead(workspace);
    if (tip === undefined) return skipped("The repository is empty.");
    const config = await readConfigAt(git, tip);
    if (!config.enabled || !config.pullRequestCheck) return skipped("It is switched off in wiki.yml.");

    // GitHub keeps a fork's head in the base repository, under refs/pull, so the fork itself is never contacted.
    if (!(await git.resolve(pull.headSha))) throw headNotThere();
    const mergeBase = await git.mergeBase(tip, pull.headSha);
    if (!mergeBase || mergeBase === pull.headSha) return skipped("It has no commits of its own on a recent base.");
    const base = await openWiki(workspace, { commit: mergeBase, config, signal });
    if (!hasBotWiki(base)) return skipped("There is no wiki at its merge base.");
    const head = await openWiki(workspace, { commit: pull.headSha, config, signal });

    if (isWriter && config.trigger !== "manual") {
      const budget = records.budget(request.runId, { isOptional: true });
      model = await createModel({ environment, cache: records.cache, budget, signal: modelSignal });
    }
    const { impacts, modelError } = await assessChange(base, head, { model, signal });
    const report = describeImpacts(impacts, head, { isJudged: model !== undefined && !modelError });
    await publishPullCheck(repository, pull, report);
    const usage = model?.usage() ?? NO_USAGE;
    return { outcome: report ? "reported" : "silent", detail: report?.title ?? "", usage, error: modelError };
  } catch (cause) {
    const error = asWikiError(cause);
    if (!error) throw cause;
    return { outcome: "failed", detail: error.problem, usage: model?.usage() ?? NO_USAGE, error };
  }
}

function skipped(detail: string): FinishedPullCheck {
  return { outcome: "skipped", detail, usage: NO_USAGE };
}

function deferred(againInSeconds: number): FinishedPullCheck {
  const detail = "Authors without write access have had their checks for this hour.";
  return { outcome: "deferred", detail, usage: NO_USAGE, againInSeconds };
}

function headNotThere(): WikiError {
  const problem = "The pull request's head cannot be fetched from the repository yet.";
  return new WikiError("source", { problem, advice: NOTHING_TO_DO, retryAfterSeconds: 5 });
}
