import type { RequestError } from "@octokit/request-error";
import { type ErrorDetails, WikiError } from "../errors.ts";
import { githubSaid, ignoreRefusal } from "./errors.ts";
import { BRANCH } from "./names.ts";
import type { GitHubRepository } from "./repository.ts";

const MERGE_QUEUE_WAIT_SECONDS = 300;

/** GitHub refuses a branch with the same vague 422 for many causes. This finds the one to mend. */
export async function explainBranchRefusal(repository: GitHubRepository, error: RequestError): Promise<WikiError> {
  const said = githubSaid(error);
  const found = mergeQueue(said) ?? (await blockingBranch(repository)) ?? (await blockingRules(repository, said));
  if (found) return new WikiError("github", found);
  const problem = `GitHub refused to move the branch \`${BRANCH}\` (${said}).`;
  const advice = mayBeAboutWorkflows(error)
    ? "The move probably crosses a workflow change, which the App has no permission for. " +
      "Merge the default branch into it yourself, then comment `/wiki update`."
    : "Unlock the branch or let the App bypass its protection, then comment `/wiki update`.";
  return new WikiError("github", { problem, advice });
}

/** The commit has just been accepted, so a missing permission cannot be the one for contents. */
export function mayBeAboutWorkflows(error: RequestError): boolean {
  return error.status === 403 || /workflows?`? (permission|scope)|update workflow/i.test(githubSaid(error));
}

function mergeQueue(said: string): ErrorDetails | undefined {
  if (!/merge queue|queued for merg/i.test(said)) return undefined;
  return {
    problem: `The branch \`${BRANCH}\` is locked while its pull request is in the merge queue.`,
    advice: "The update follows once it has left the queue.",
    retryAfterSeconds: MERGE_QUEUE_WAIT_SECONDS,
  };
}

async function blockingBranch({ api, at }: GitHubRepository): Promise<ErrorDetails | undefined> {
  const refs = await listIfAllowed(api.git.listMatchingRefs({ ...at, ref: `heads/${BRANCH}` }));
  const blocker = refs.find(({ ref }) => ref.startsWith(`refs/heads/${BRANCH}/`));
  if (!blocker) return undefined;
  return {
    problem: `The branch \`${blocker.ref.replace("refs/heads/", "")}\` keeps git from creating \`${BRANCH}\`.`,
    advice: "Rename or delete that branch, then comment `/wiki update`.",
  };
}

async function blockingRules({ api, at }: GitHubRepository, said: string): Promise<ErrorDetails | undefined> {
  const rules = await listIfAllowed(api.repos.getBranchRules({ ...at, branch: BRANCH }));
  if (rules.length === 0) return undefined;
  const types = [...new Set(rules.map((rule) => `\`${rule.type}\``))].join(", ");
  return {
    problem: `A ruleset keeps the App from writing the branch \`${BRANCH}\` (${said}). Its rules: ${types}.`,
    advice: "Add the App to the ruleset's bypass list, or exclude the branch from it, then comment `/wiki update`.",
  };
}

async function listIfAllowed<Item>(request: Promise<{ data: Item[] }>): Promise<Item[]> {
  return (await request.catch(ignoreRefusal))?.data ?? [];
}
