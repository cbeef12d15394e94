import type { Command } from "../../../database/commands.ts";
import { NO_USAGE } from "../../../model/model.ts";
import { summaryOf } from "../../../wiki/document/summary.ts";
import { hasBotWiki } from "../../../wiki/plan/move.ts";
import type { Report } from "../../../wiki/report.ts";
import type { Task } from "../../../wiki/run.ts";
import { differingPaths, type RepositoryView, type WikiFiles } from "../read.ts";
import { withEdits } from "./edits.ts";
import { withFindings } from "./findings.ts";
import { isSamePlace } from "./place.ts";
import { withChanges, withReport } from "./report.ts";
import type { PullRequestState } from "./state.ts";

const MAX_COMMITS = 50;
const MAX_COMMANDS = 10;

export interface WikiUpdate {
  /** The whole wiki, updated. */
  files: WikiFiles;
  report: Report;
  task: Task;
  /** The command that `task` came from. */
  command: Command | undefined;
}

/** The state of the branch as it stands. `files` is the wiki that it is about to propose. */
export function currentState(view: RepositoryView, files: WikiFiles, model: string): PullRequestState {
  const { head, wiki, plan, proposal, merged } = view;
  const { path } = wiki.config;
  const isFirst = !hasBotWiki(wiki);
  const known = proposal?.state ?? {
    ...emptyState({ path, isFirst, source: head }),
    base: proposal?.base ?? head,
    summary: summaryOf(files.get(path) ?? ""),
    model,
  };
  const own = { ...known, isShared: proposal?.isShared ?? false, isWithdrawn: false };
  // People may have changed either branch since the edits were listed.
  const state = proposal && !isFirst ? withEdits({ ...own, isFirst }, { from: wiki.existing, to: merged }) : own;
  if (!proposal || proposal.unrecordedCommits.length === 0) return state;

  // The reports of those commits are lost, so what is stale on the default branch stands in for their reasons.
  const changes = (isFirst ? [] : plan.stale)
    .filter((stale) => !known.changes.items.some((row) => isSamePlace(row, stale)))
    .map((stale) => ({ ...stale, reasons: stale.reasons.map((text) => ({ text, commit: undefined })) }));
  const recovered = withFindings(withChanges(state, changes), plan.fingerprints);
  return withCommits({ ...recovered, source: head }, proposal.unrecordedCommits);
}

/** The state once `update` is committed. A commit that only merges the default branch adds no report. */
export function nextState(
  state: PullRequestState,
  { wiki, plan, merged }: RepositoryView,
  update: WikiUpdate,
): PullRequestState {
  const { files, report, task, command } = update;
  let next = { ...state, path: wiki.config.path, isFirst: !hasBotWiki(wiki) };
  if (report.outcome !== "unchanged") {
    next = {
      ...withReport(next, report),
      isRequested: state.isRequested || task.kind !== "update",
      commands: command ? [...state.commands, command.id].slice(-MAX_COMMANDS) : state.commands,
    };
  }
  const pages = differingPaths(wiki.existing, files);
  const changes = { ...next.changes, items: next.changes.items.filter(({ page }) => pages.includes(page)) };
  next = withFindings({ ...next, changes }, next.isFirst ? [] : plan.fingerprints);
  if (next.isFirst && report.outcome === "created") return next;
  return withEdits(next, { from: next.isFirst ? merged : wiki.existing, to: files }, report.changes);
}

/** Whether `update` undoes the last edit on our branch, and leaves only verdicts, which earn no pull request. */
export function leavesOnlyVerdicts(view: RepositoryView, update: WikiUpdate): boolean {
  if (update.report.outcome === "unchanged" || !view.proposal?.state?.edits?.items.length) return false;
  const state = nextState(currentState(view, update.files, update.report.model), view, update);
  if (state.isFirst || state.isRequested || state.isShared) return false;
  return [state.changes, state.edits].every((list) => list?.items.length === 0 && list.omitted === 0);
}

export function withCommits(state: PullRequestState, commits: string[]): PullRequestState {
  return { ...state, commits: [...state.commits, ...commits].slice(-MAX_COMMITS) };
}

export function emptyState(start: Pick<PullRequestState, "path" | "isFirst" | "source">): PullRequestState {
  const none = { items: [], omitted: 0 };
  return {
    ...start,
    isRequested: false,
    isShared: false,
    isWithdrawn: false,
    base: start.source,
    commits: [],
    commands: [],
    findings: [],
    model: "none",
    summary: "",
    changes: none,
    checked: 0,
    corrected: 0,
    removed: none,
    pointedOut: none,
    leftStale: none,
    usage: NO_USAGE,
  };
}
