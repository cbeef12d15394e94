import { type Pull, timestamp } from "../records.ts";
import { found, invalid, limitLength, Refusal } from "../refusal.ts";
import type { Repository } from "../repository.ts";
import { listedPullShape, pullShape } from "../shapes/conversations.ts";
import { commitShape } from "../shapes/repository.ts";
import { grants } from "../tokens.ts";
import { created, ok, paged, type Reply, type RepositoryCall, type RepositoryRoutes } from "./route.ts";

interface PullText {
  title?: string;
  body?: string;
}

function findPull({ repository, params }: RepositoryCall): Pull {
  return found(repository.pulls.find(({ number }) => number === Number(params.pull_number)));
}

function checkText({ title, body }: PullText): void {
  limitLength("Issue", "title", title, 256);
  limitLength("Issue", "body", body, 65_536);
}

function listPulls(call: RepositoryCall): Reply {
  const { repository } = call;
  const { state = "open", head, base, sort = "created" } = call.query;
  const { direction = sort === "created" ? "desc" : "asc" } = call.query;
  const isLagging = repository.laggingPullLists > 0;
  if (isLagging) repository.laggingPullLists -= 1;

  const pulls = repository.pulls
    .filter((pull) => (state === "all" || pull.state === state) && !(isLagging && pull.state === "open"))
    // A `head` without its owner is ignored, not refused.
    .filter((pull) => !head?.includes(":") || head === `${pull.forkOwner ?? repository.owner}:${pull.branch}`)
    .filter((pull) => !base || pull.base === base);
  if (sort === "updated") pulls.sort((left, right) => left.updatedAt.localeCompare(right.updatedAt));
  if (direction === "desc") pulls.reverse();
  return paged(call, pulls, (pull) => listedPullShape(repository, pull));
}

function checkEnds(repository: Repository, branch: string, base: string): void {
  const [headSha, baseSha] = [repository.head(branch), repository.head(base)];
  if (!headSha || !baseSha) throw invalid("PullRequest", { field: headSha ? "base" : "head", code: "invalid" });
  if (repository.openPulls.some((pull) => !pull.forkOwner && pull.branch === branch && pull.base === base)) {
    throw invalid("PullRequest", { message: `A pull request already exists for ${repository.owner}:${branch}.` });
  }
  if (repository.git.isAncestor(headSha, baseSha)) {
    throw invalid("PullRequest", { message: `No commits between ${base} and ${branch}` });
  }
}

function createPull(call: RepositoryCall<PullText & { head: string; base: string; draft?: boolean }>): Reply {
  const { hub, repository } = call;
  const { title, body = "", head, base, draft = false } = call.body;
  const branch = head.replace(`${repository.owner}:`, "");
  if (!repository.settings.has_pull_requests) throw new Refusal(404, "Not Found");
  if (!title?.trim()) throw invalid("PullRequest", { field: "title", code: "missing_field" });
  if (draft && !repository.allowsDrafts) {
    throw invalid("PullRequest", { message: "Draft pull requests are not supported in this repository." });
  }
  checkText(call.body);
  checkEnds(repository, branch, base);
  const pull = repository.addPull(repository.newIssue(title, body, hub.bot), { branch, base, draft });
  return created(pullShape(repository, pull, null));
}

function updatePull(call: RepositoryCall<PullText & { state?: Pull["state"]; base?: string }>): Reply {
  const { hub, repository } = call;
  const pull = findPull(call);
  const { title = pull.title, body = pull.body, state = pull.state, base = pull.base } = call.body;
  const isReopening = state === "open" && pull.state === "closed";
  checkText(call.body);
  if (isReopening && (pull.mergeCommit || repository.head(pull.branch) !== pull.headSha)) {
    throw invalid("PullRequest", { message: "state cannot be changed. The branch was force-pushed or recreated." });
  }
  if (isReopening || base !== pull.base) checkEnds(repository, pull.branch, base);

  Object.assign(pull, { title, body, base, updatedAt: timestamp() });
  if (state === pull.state) repository.emitPull("edited", pull, hub.bot);
  else repository.setState(pull, state, hub.bot);
  return ok(pullShape(repository, pull, null));
}

/** The first read after either branch has moved only starts the computation. */
function getPull(call: RepositoryCall): Reply {
  const { repository } = call;
  const pull = findPull(call);
  const heads = `${repository.head(pull.base)} ${pull.headSha}`;
  const isKnown = pull.state === "open" && pull.mergeabilityAskedFor === heads;
  pull.mergeabilityAskedFor = heads;
  return ok(pullShape(repository, pull, isKnown ? repository.isMergeable(pull) : null));
}

function listCommits(call: RepositoryCall): Reply {
  const { repository } = call;
  const pull = findPull(call);
  const base = (pull.state === "open" && repository.head(pull.base)) || pull.baseSha;
  return paged(call, repository.git.commitsBetween(base, pull.headSha), (commit) => commitShape(repository, commit));
}

function requestReviewers(call: RepositoryCall<{ reviewers?: string[]; team_reviewers?: string[] }>): Reply {
  const { repository } = call;
  const { reviewers = [], team_reviewers = [] } = call.body;
  const pull = findPull(call);
  if (!reviewers.every((login) => repository.roles.has(login))) {
    throw new Refusal(422, "Reviews may only be requested from collaborators.");
  }
  if (team_reviewers.length > 0 && !grants(call.token.permissions, "members", "read")) {
    throw invalid("PullRequest", { message: "Could not resolve to a node with the global id of 'T_kwDOAAAAAQ'." });
  }
  pull.reviewers = [...new Set([...pull.reviewers, ...reviewers, ...team_reviewers])];
  return created(listedPullShape(repository, pull));
}

export const PULL_ROUTES: RepositoryRoutes = {
  "GET /repos/{owner}/{repo}/pulls": ["pull_requests", listPulls],
  "POST /repos/{owner}/{repo}/pulls": ["pull_requests", createPull],
  "GET /repos/{owner}/{repo}/pulls/{pull_number}": ["pull_requests", getPull],
  "PATCH /repos/{owner}/{repo}/pulls/{pull_number}": ["pull_requests", updatePull],
  "GET /repos/{owner}/{repo}/pulls/{pull_number}/commits": ["pull_requests", listCommits],
  "POST /repos/{owner}/{repo}/pulls/{pull_number}/requested_reviewers": ["pull_requests", requestReviewers],
};
