import type { WikiError } from "../../errors.ts";
import { duration, explained, paragraphs, prose } from "../wording.ts";
import type { RunResult } from "./services.ts";

/** How a run ended, for the check run, the reply and `/wiki status` alike. */
export interface RunOutcome {
  outcome: RunResult["outcome"];
  /** One plain sentence. */
  detail: string;
  /** What the check run and the reply say. */
  markdown: string;
  /** The check run's title. An ending without one makes no check run. */
  title?: string;
  againInSeconds?: number;
  /** The run went well, but something is left that only a person can mend. */
  needsAttention?: boolean;
  /** The model's answer was of no use, and asking again would cost as much again. */
  isModelAtFault?: boolean;
}

export function isWell({ outcome }: RunOutcome): boolean {
  return outcome === "published" || outcome === "unchanged" || outcome === "closed";
}

export function comesBack({ outcome }: RunOutcome): boolean {
  return outcome === "retrying" || outcome === "deferred";
}

/** Nothing was done, and only someone who asks is told why. */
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
  markdown: "An internal error stopped this run. The server's log has the cause; comment `/wiki update` to try again.",
};

export function troubleEnding(trouble: WikiError, isLastAttempt: boolean): RunOutcome {
  const { problem: detail, retryAfterSeconds: againInSeconds } = trouble;
  if (trouble.code === "cancelled") return CANCELLED;
  if (trouble.code === "spend-limit" && againInSeconds !== undefined) {
    const markdown = paragraphs(explained(trouble), `The work resumes by itself in about ${duration(againInSeconds)}.`);
    return { outcome: "deferred", title: "Held back by a spend limit", detail, markdown, againInSeconds };
  }
  if (againInSeconds !== undefined && !isLastAttempt) {
    return { outcome: "retrying", detail, markdown: `${prose(detail)} Trying again by itself.`, againInSeconds };
  }
  const gaveUp = againInSeconds !== undefined && "That was the last of several tries. `/wiki update` starts another.";
  const markdown = paragraphs(explained(trouble), gaveUp);
  const isModelAtFault = !gaveUp && ["model", "unusable-draft", "deadline"].includes(trouble.code);
  return { outcome: "failed", title: titleOf(trouble), detail, markdown, isModelAtFault };
}

function titleOf({ code }: WikiError): string {
  return code === "config" ? "The wiki's configuration needs mending" : "The wiki was not updated";
}
