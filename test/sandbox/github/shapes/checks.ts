import type { CheckRun } from "../records.ts";
import type { RepositoryState } from "../repository-state.ts";
import { appShape } from "./accounts.ts";
import { apiUrl } from "./repository.ts";

export function checkSuiteShape(repository: RepositoryState, { head_sha, status, conclusion }: CheckRun): object {
  const branch = [...repository.git.refs].find(([ref, sha]) => ref.startsWith("refs/heads/") && sha === head_sha)?.[0];
  return {
    id: Number.parseInt(head_sha.slice(0, 8), 16),
    head_branch: branch?.slice("refs/heads/".length) ?? repository.defaultBranch,
    head_sha,
    status,
    conclusion,
    pull_requests: [],
    app: appShape(repository.hub),
  };
}

export function checkRunShape(repository: RepositoryState, check: CheckRun): object {
  const { history: _, actions: __, ...fields } = check;
  const url = `${apiUrl(repository)}/check-runs/${check.id}`;
  const annotations = { annotations_count: 0, annotations_url: `${url}/annotations` };
  return {
    ...fields,
    node_id: `CR_${check.id}`,
    url,
    html_url: `${repository.webUrl}/runs/${check.id}`,
    details_url: null,
    output: { title: null, summary: null, text: null, ...check.output, ...annotations },
    check_suite: checkSuiteShape(repository, check),
    app: appShape(repository.hub),
    pull_requests: [],
  };
}
