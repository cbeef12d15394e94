import type { PastRun } from "../../database/run-history.ts";
import { type ErrorCode, WikiError } from "../../errors.ts";
import { asWikiError } from "../../github/errors.ts";
import type { Usage } from "../../model/model.ts";
import { ProviderRefusal } from "../../model/provider.ts";
import { dollars } from "../../text.ts";
import type { Report } from "../../wiki/report.ts";
import type { Step, Task } from "../../wiki/run.ts";
import { counted, duration, explainError, paragraphs, prose, pullLink } from "../wording.ts";
import { openPointsSection } from "./pull-request/body.ts";
import { placeMarkdown } from "./pull-request/place.ts";
import { openPointsOf } from "./pull-request/report.ts";

/** How a run ended, worded for the check run, the reply to a command and `/wiki status`. */
export interface RunOutcome {
  outcome: PastRun["outcome"];
  /** One plain sentence, for `/wiki status` and the log. */
  detail: string;
  /** What the check run and the reply say. */
  markdown: string;
  /** The check run's title. Without one, no check run is created. */
  title?: string;
  /** The least time to wait when `deferred` (by a schedule or spend limit) or `retrying` (after a temporary error). */
  againInSeconds?: number;
  /** The run succeeded, but left something that only a person can fix. */
  needsAttention?: boolean;
  /** Another try would be paid for and end the same way, as after a useless answer. A provider's refusal is free. */
  wouldCostAgain?: boolean;
}

/** The outcome with the run's figures, for the history and the metrics. */
export interface FinishedRun extends RunOutcome {
  /** The default branch's head, when the run got far enough to learn it. */
  commit: string | undefined;
  usage: Usage;
  stepSeconds: Partial<Record<Step, number>>;
  /** A model's answer was finished and cached, so the next attempt has less to do. */
  hasProgressed?: boolean;
  /** What was thrown, after an internal error. */
  bug?: unknown;
}

/** What a run was asked to do to the wiki whose front page is `path`, and what came of it. */
interface TaskResult {
  task: Task;
  path: string;
  report: Report;
}

const MAX_NAMED_SECTIONS = 8;
const COSTLY_ERRORS: ErrorCode[] = ["model", "unusable-draft", "deadline", "spend-limit"];
const NO_CHANGE = "That led to no change in the wiki.";

export function isSuccess({ outcome }: RunOutcome): boolean {
  return outcome === "published" || outcome === "unchanged" || outcome === "closed";
}

export function willRunAgain({ outcome }: RunOutcome): boolean {
  return outcome === "retrying" || outcome === "deferred";
}

/** It has no title, so the reason shows only in `/wiki status` and in the reply to a command. */
export function skipped(detail: string): RunOutcome {
  return { outcome: "skipped", detail, markdown: prose(detail) };
}

export const SWITCHED_OFF = skipped("The wiki is switched off by `enabled: false` in `.github/wiki.yml`.");

export const DECLINED = skipped("The last update was closed, and nothing else has gone stale since.");

export const UP_TO_DATE: RunOutcome = {
  outcome: "unchanged",
  title: "The wiki is up to date",
  detail: "The wiki is up to date.",
  markdown: "The wiki is up to date, so there is nothing to propose.",
};

export const CANCELLED: RunOutcome = {
  outcome: "cancelled",
  title: "Cancelled",
  detail: "Cancelled by command.",
  markdown: "Cancelled. Nothing was published. Comment `/wiki update` to start again.",
};

export const INTERRUPTED: RunOutcome = {
  outcome: "retrying",
  detail: "Interrupted by a restart.",
  markdown: "The server is restarting. The work resumes by itself.",
  againInSeconds: 0,
};

export const INTERNAL_ERROR: RunOutcome = {
  outcome: "failed",
  title: "The wiki was not updated",
  detail: "Stopped by an internal error.",
  markdown: "An internal error stopped this. The server's log has the cause; a new command tries again.",
};

/** `INTERNAL_ERROR` for a bug. */
export function errorOutcome(
  thrown: unknown,
  { signal, isLastAttempt }: { signal: AbortSignal; isLastAttempt: boolean },
): RunOutcome {
  if (signal.aborted) {
    return signal.reason instanceof WikiError && signal.reason.code === "cancelled" ? CANCELLED : INTERRUPTED;
  }
  const error = asWikiError(thrown);
  if (!error) return INTERNAL_ERROR;
  const { problem: detail, retryAfterSeconds: againInSeconds } = error;
  if (error.code === "cancelled") return CANCELLED;
  if (error.code === "spend-limit" && againInSeconds !== undefined) {
    const markdown = paragraphs(
      explainError(error),
      `The work resumes by itself in about ${duration(againInSeconds)}.`,
    );
    return { outcome: "deferred", title: "Held back by a spend limit", detail, markdown, againInSeconds };
  }
  if (againInSeconds !== undefined && !isLastAttempt) {
    return { outcome: "retrying", detail, markdown: `${prose(detail)} Trying again by itself.`, againInSeconds };
  }
  const gaveUp = againInSeconds !== undefined && "That was the last of several tries. A new command starts another.";
  const markdown = paragraphs(explainError(error), gaveUp);
  const wouldCostAgain = !gaveUp && COSTLY_ERRORS.includes(error.code) && !(error instanceof ProviderRefusal);
  const title = error.code === "config" ? "The wiki's configuration needs mending" : "The wiki was not updated";
  return { outcome: "failed", title, detail, markdown, wouldCostAgain };
}

export function unchangedOutcome({ task, path, report }: Omit<TaskResult, "report"> & { report?: Report }): RunOutcome {
  // There is no pull request body, so the check run lists what people must fix themselves.
  const openPoints = report && paragraphs(openPointsSection(openPointsOf(report, path)), ...report.notices.map(prose));
  if (report?.leftStale.length) {
    const title = "Part of the wiki is stale";
    return { outcome: "unchanged", title, detail: `${title}.`, markdown: paragraphs(openPoints), needsAttention: true };
  }
  if (task.kind === "update" && task.declined?.length) return DECLINED;
  if (task.kind === "update") return { ...UP_TO_DATE, markdown: paragraphs(UP_TO_DATE.markdown, openPoints) };
  return { ...UP_TO_DATE, detail: NO_CHANGE, markdown: paragraphs(NO_CHANGE, removedNote(report)) };
}

export function closedOutcome(number: number, webUrl: string): RunOutcome {
  const sentence = (pull: string): string => `Withdrew ${pull}: nothing is left to propose.`;
  return {
    ...UP_TO_DATE,
    outcome: "closed",
    detail: sentence(`pull request ${number}`),
    markdown: sentence(pullLink(webUrl, number)),
  };
}

export function publishedOutcome(
  { number, action, warnings }: { number: number; action: "opened" | "updated" | "kept"; warnings: string[] },
  { webUrl, task, path, report }: TaskResult & { webUrl: string },
): RunOutcome {
  const sentence = (pull: string): string => {
    if (action === "kept")
      return `${task.kind === "update" ? "Nothing new" : "That led to no change"}: ${pull} stands.`;
    return `${action === "opened" ? "Opened" : "Updated"} ${pull}.`;
  };
  const lead = [sentence(pullLink(webUrl, number)), changedNote(report, path), costNote(report)]
    .filter(Boolean)
    .join(" ");
  return {
    outcome: action === "kept" ? "unchanged" : "published",
    title: `Pull request ${number} is ready for review`,
    detail: sentence(`pull request ${number}`),
    markdown: paragraphs(lead, removedNote(report), ...warnings.map(prose)),
  };
}

function changedNote(report: Report, path: string): string {
  if (report.outcome !== "updated" || report.changes.length === 0) return "";
  const sections = [...new Set(report.changes.map((place) => placeMarkdown(place, path)))];
  return `Changed: ${sections.length > MAX_NAMED_SECTIONS ? counted(sections.length, "section") : sections.join("; ")}.`;
}

function costNote(report: Report): string {
  return report.usage.calls > 0 ? `Cost: ${dollars(report.usage.usd)}.` : "";
}

function removedNote(report: Report | undefined): string {
  const removed = report?.evidence.removed ?? [];
  if (!removed[0]) return "";
  return `Left out ${counted(removed.length, "passage")} that the code does not bear out (${prose(removed[0].reason)}).`;
}
