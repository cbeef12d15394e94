import { createHash } from "node:crypto";
import { BRANCH } from "./branch.ts";
import { CHECK_NAME, listCheckRuns, pullNumberOfCheck } from "./checks.ts";
import { hasStatus } from "./errors.ts";
import { fitParagraphs, MAX_TEXT_BYTES } from "./limits.ts";
import type { GitHubRepository } from "./repository.ts";

export interface PullToCheck {
  number: number;
  headSha: string;
  /** Undefined when the account was deleted. */
  author: string | undefined;
}

export interface Annotation {
  path: string;
  lines: { start: number; end: number };
  title: string;
  message: string;
}

export interface PullCheckReport {
  title: string;
  summary: string;
  /** The most important first. */
  annotations: Annotation[];
}

/** What one request may carry. More would take several, and a repeated one would add its annotations twice. */
const MAX_ANNOTATIONS = 50;

const WITHDRAWN: PullCheckReport = {
  title: "Nothing to report",
  summary: "What was reported on this commit no longer applies.",
  annotations: [],
};

/** Undefined unless it is someone else's pull request into the default branch, open and ready for review. */
export async function readPullToCheck(repository: GitHubRepository, number: number): Promise<PullToCheck | undefined> {
  const { api, at, id, defaultBranch } = repository;
  const response = await api.pulls.get({ ...at, pull_number: number }).catch((error: unknown) => {
    if (!hasStatus(error, 404, 410)) throw error;
  });
  if (!response) return undefined;
  const { state, draft, base, head, user } = response.data;
  const isOurs = head.ref === BRANCH && head.repo?.id === id;
  if (state !== "open" || draft || base.ref !== defaultBranch || isOurs) return undefined;
  return { number, headSha: head.sha, author: user?.login };
}

/**
 * Shows the report on the head, once. Annotations cannot be taken back, so a different report is a new check run, which
 * GitHub shows in place of the old. Without a report nothing is written, except to withdraw one.
 */
export async function publishPullCheck(
  repository: GitHubRepository,
  { number, headSha }: PullToCheck,
  report: PullCheckReport | undefined,
): Promise<void> {
  const runs = await listCheckRuns(repository, headSha);
  const latest = runs.find((run) => pullNumberOfCheck(run.external_id) === number);
  if (!report && !latest) return;
  const { title, summary, annotations } = report ?? WITHDRAWN;
  const output = {
    title,
    summary: fitParagraphs(summary, MAX_TEXT_BYTES),
    annotations: annotations.slice(0, MAX_ANNOTATIONS).map(({ path, lines, title, message }) => ({
      path,
      start_line: lines.start,
      end_line: lines.end,
      annotation_level: "notice" as const,
      title,
      message: fitParagraphs(message, MAX_TEXT_BYTES),
    })),
  };
  const externalId = `pull:${number}:${createHash("sha256").update(JSON.stringify(output)).digest("hex").slice(0, 16)}`;
  if (latest?.external_id === externalId) return;
  await repository.api.checks.create({
    ...repository.at,
    name: CHECK_NAME,
    head_sha: headSha,
    external_id: externalId,
    status: "completed",
    conclusion: report ? "neutral" : "success",
    output,
  });
}
