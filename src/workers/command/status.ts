import { asWikiError } from "../../github/errors.ts";
import { findPullRequest, type PullRequest } from "../../github/pull-request.ts";
import { clip, dollars } from "../../text.ts";
import { planUpdate, type UpdatePlan } from "../../wiki/plan/index.ts";
import { hasBotWiki } from "../../wiki/plan/move.ts";
import { inertCode } from "../../wiki/safety/text.ts";
import { isPaused } from "../pause.ts";
import { SWITCHED_OFF } from "../repository/outcome.ts";
import { placeMarkdown } from "../repository/pull-request/place.ts";
import { commitLink, duration, explainError, listed, paragraphs, prose, pullLink } from "../wording.ts";
import { openWikiAtHead, type Workspace } from "../workspace.ts";

const MAX_LINES = 20;
const MAX_LINE_LENGTH = 400;
const RECENT_RUNS = 5;

export async function answerStatus(workspace: Workspace): Promise<string> {
  const { repository } = workspace;
  // A lasting error, such as a broken configuration, is shown in place of the wiki's state.
  const wiki = await wikiSection(workspace).catch((error: unknown) => {
    const known = asWikiError(error);
    if (!known || known.retryAfterSeconds !== undefined) throw error;
    return explainError(known);
  });
  return paragraphs(
    wiki,
    pullSection(await findPullRequest(repository), repository.webUrl),
    (await isPaused(workspace)) && "Automatic runs are **paused** until `/wiki resume`.",
    await runsSection(workspace),
    await spendSection(workspace),
  );
}

async function wikiSection(workspace: Workspace): Promise<string> {
  const { wiki } = await openWikiAtHead(workspace);
  const { config, codebase } = wiki;
  const at = `at ${commitLink(workspace.repository.webUrl, codebase.commit)}`;
  if (!config.enabled) return SWITCHED_OFF.markdown;
  const trigger = config.trigger !== "push" && `Updates follow \`trigger: ${config.trigger}\`.`;
  if (!hasBotWiki(wiki)) return paragraphs(`There is **no wiki yet** ${at}.`, trigger);

  const list = staleList(await planUpdate(wiki), config.path);
  return paragraphs(list ? `The wiki is **stale** ${at}:` : `The wiki is **current** ${at}.`, list, trigger);
}

/** One deleted file breaks every citation of it, so a reason that a page has had already is left out. */
export function staleList({ stale, broken }: Pick<UpdatePlan, "stale" | "broken">, frontPath: string): string {
  const lines = stale.map(
    (place) => `- ${placeMarkdown(place, frontPath)}: ${prose(clip(place.reasons.join("; "), MAX_LINE_LENGTH))}`,
  );
  const given = new Set(stale.flatMap(({ page, reasons }) => reasons.map((reason) => `${page}\n${reason}`)));
  for (const { page, reference, reason } of broken) {
    if (given.has(`${page}\n${reason}`)) continue;
    given.add(`${page}\n${reason}`);
    const where = page === frontPath ? "" : ` in ${inertCode(page)}`;
    lines.push(`- ${inertCode(clip(reference, MAX_LINE_LENGTH), { inTable: false })}${where}: ${prose(reason)}`);
  }
  return listed({ items: lines.slice(0, MAX_LINES), omitted: lines.length - MAX_LINES }, String);
}

function pullSection(pull: PullRequest | undefined, webUrl: string): string {
  if (!pull || pull.status === "merged") return "";
  const state = pull.status === "open" ? "is waiting for review" : "was closed; `/wiki update` proposes what is stale";
  return `Pull request ${pullLink(webUrl, pull.number)} ${state}.`;
}

async function runsSection({ records, repository }: Workspace): Promise<string> {
  const runs = await records.recentRuns(RECENT_RUNS);
  if (runs.length === 0) return "No runs are on record.";
  const rows = runs.map(({ finishedAt, commit, outcome, detail, usd }) => {
    const ago = duration((Date.now() - finishedAt.getTime()) / 1000);
    const result = `${outcome}: ${prose(clip(detail, MAX_LINE_LENGTH))}`;
    return `| ${ago} ago | ${commit ? commitLink(repository.webUrl, commit) : ""} | ${result} | ${dollars(usd)} |`;
  });
  return ["| Run | Commit | Result | Cost |", "|---|---|---|--:|", ...rows].join("\n");
}

async function spendSection({ records, environment }: Workspace): Promise<string> {
  const { repositoryUsd, deploymentUsd } = await records.spentToday();
  return (
    `Spent today: ${dollars(repositoryUsd)} of ${dollars(environment.WIKI_MAX_REPO_DAILY_USD)} in this repository, ` +
    `${dollars(deploymentUsd)} of ${dollars(environment.WIKI_MAX_DAILY_USD)} in all. ` +
    `One run may cost ${dollars(environment.WIKI_MAX_RUN_USD)}.`
  );
}
