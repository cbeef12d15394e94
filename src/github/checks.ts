import { clip } from "../text.ts";
import { fitParagraphs, MAX_TEXT_BYTES } from "./limits.ts";
import type { GitHubRepository } from "./repository.ts";

export const CHECK_NAME = "Wiki";

export const REGENERATE_ACTION = {
  identifier: "regenerate",
  label: "Regenerate",
  description: "Rewrite all of the bot's text",
} as const;

const MAX_TITLE_LENGTH = 200;

export interface CheckOutput {
  /** Plain text. */
  title: string;
  summary: string;
  text?: string;
}

/** There is no `failure`: a red or pending check can block a deployment. Without a conclusion it is in progress. */
export interface CheckContent extends CheckOutput {
  conclusion?: "success" | "neutral";
}

export interface Check {
  id: number;
  isCompleted: boolean;
  isSuccess: boolean;
  title: string;
  summary: string;
}

type CheckRun = Awaited<ReturnType<GitHubRepository["api"]["checks"]["listForRef"]>>["data"]["check_runs"][number];

/** The pull request that a check run reports on, from its `external_id`. Undefined for the check of a run. */
export function pullNumberOfCheck(externalId: string | null | undefined): number | undefined {
  return Number(/^pull:(\d{1,10}):/.exec(externalId ?? "")?.[1]) || undefined;
}

/** All our check runs on a commit, newest first. */
export async function listCheckRuns({ api, at, appId }: GitHubRepository, ref: string): Promise<CheckRun[]> {
  const query = { ref, check_name: CHECK_NAME, app_id: appId, filter: "all", per_page: 100 } as const;
  const { data } = await api.checks.listForRef({ ...at, ...query });
  return data.check_runs.sort((left, right) => right.id - left.id);
}

/** Without those about a pull request, whose head may become the default branch's by a fast-forward. */
export async function listChecks(repository: GitHubRepository, ref: string): Promise<Check[]> {
  return (await listCheckRuns(repository, ref))
    .filter((run) => pullNumberOfCheck(run.external_id) === undefined)
    .map((run) => ({
      id: run.id,
      isCompleted: run.status === "completed",
      isSuccess: run.conclusion === "success",
      title: run.output?.title ?? "",
      summary: run.output?.summary ?? "",
    }));
}

export async function createCheck(
  { api, at }: GitHubRepository,
  commit: string,
  content: CheckContent,
): Promise<number> {
  const { data } = await api.checks.create({ ...at, name: CHECK_NAME, head_sha: commit, ...fieldsOf(content) });
  return data.id;
}

export async function updateCheck({ api, at }: GitHubRepository, id: number, content: CheckContent): Promise<void> {
  await api.checks.update({ ...at, check_run_id: id, ...fieldsOf(content) });
}

export async function ensureCheck(repository: GitHubRepository, commit: string, content: CheckContent): Promise<void> {
  const checks = await listChecks(repository, commit);
  if (checks.length === 0) await createCheck(repository, commit, content);
}

type CheckFields = { output: CheckOutput } & (
  | { status: "in_progress" }
  | { status: "completed"; conclusion: "success" | "neutral"; actions: (typeof REGENERATE_ACTION)[] }
);

function fieldsOf({ title, summary, text = "", conclusion }: CheckContent): CheckFields {
  const output = {
    title: clip(title, MAX_TITLE_LENGTH),
    summary: fitParagraphs(summary, MAX_TEXT_BYTES),
    text: fitParagraphs(text, MAX_TEXT_BYTES),
  };
  if (!conclusion) return { status: "in_progress", output };
  return { status: "completed", conclusion, output, actions: [REGENERATE_ACTION] };
}
