import type { CheckRun, Pull } from "../records.ts";
import type { RepositoryState } from "../repository-state.ts";
import { appShape } from "./accounts.ts";
import { apiUrl } from "./repository.ts";

function linkedPullShape(repository: RepositoryState, pull: Pull): object {
  const repo = { id: repository.id, name: repository.name, url: apiUrl(repository) };
  const ends = {
    head: { ref: pull.branch, sha: pull.headSha, repo },
    base: { ref: pull.base, sha: pull.baseSha, repo },
  };
  return { id: pull.id, number: pull.number, url: `${repo.url}/pulls/${pull.number}`, ...ends };
}

export function checkSuiteShape(repository: RepositoryState, { head_sha, status, conclusion }: CheckRun): object {
  const branch = [...repository.git.refs].find(([ref, sha]) => ref.startsWith("refs/heads/") && sha === head_sha)?.[0];
  const pulls = repository.openPulls.filter(({ headSha }) => headSha === head_sha);
  const isInFork = !branch && pulls.some(({ forkOwner }) => forkOwner);
  return {
    id: Number.parseInt(head_sha.slice(0, 8), 16),
    head_branch: isInFork ? null : (branch?.slice("refs/heads/".length) ?? repository.defaultBranch),
    head_sha,
    status,
    conclusion,
    pull_requests: pulls.filter(({ forkOwner }) => !forkOwner).map((pull) => linkedPullShape(repository, pull)),
    app: appShape(repository.hub),
  };
}

export function checkRunShape(repository: RepositoryState, check: CheckRun): object {
  const { history: _, actions: __, ...fields } = check;
  const url = `${apiUrl(repository)}/check-runs/${check.id}`;
  const { annotations: listed = [], ...output } = check.output;
  const annotations = { annotations_count: listed.length, annotations_url: `${url}/annotations` };
  return {
    ...fields,
    node_id: `CR_${check.id}`,
    url,
    html_url: `${repository.webUrl}/runs/${check.id}`,
    details_url: null,
    output: { title: null, summary: null, text: null, ...output, ...annotations },
    check_suite: checkSuiteShape(repository, check),
    app: appShape(repository.hub),
    pull_requests: [],
  };
}
