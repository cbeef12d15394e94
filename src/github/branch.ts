import type { RequestError } from "@octokit/request-error";
import { type ErrorDetails, WikiError } from "../errors.ts";
import { githubMessage, hasStatus, ignoreRefusal, isRefusal } from "./errors.ts";
import type { GitHubRepository } from "./repository.ts";

/** The only branch that the App writes. */
export const BRANCH = "wikiwright-update";

export type TreeEdit = { path: string; mode: string } & ({ content: string } | { sha: string | null });

export interface NewCommit {
  message: string;
  parents: string[];
  /** Without it GitHub would delete every file that `edits` does not name. */
  baseTree: string;
  edits: TreeEdit[];
  /** Adds a `Signed-off-by` line to the trailers that end the message. */
  signOff: boolean;
}

export interface BranchMove {
  /** Where we last saw the branch; undefined when there was none. */
  from: string | undefined;
  to: string;
  /** Drops the commits at `from`. Without it GitHub refuses anything but a fast-forward. */
  isForced: boolean;
  /** No pull request is open and nothing on the branch is worth keeping, so it may be deleted and made again. */
  mayRecreate: boolean;
}

const SUBMODULE_MODE = "160000";
const MERGE_QUEUE_WAIT_SECONDS = 300;

/** Names no author, so that GitHub signs it as the App. It is harmless until a branch points at it. */
export async function createCommit({ api, at }: GitHubRepository, commit: NewCommit): Promise<string> {
  let tree = commit.baseTree;
  if (commit.edits.length > 0) {
    const entries = commit.edits.map((edit) => ({
      ...edit,
      mode: edit.mode as "100644",
      type: edit.mode === SUBMODULE_MODE ? ("commit" as const) : ("blob" as const),
    }));
    tree = (await api.git.createTree({ ...at, base_tree: commit.baseTree, tree: entries })).data.sha;
  }
  const create = async (message: string) =>
    (await api.git.createCommit({ ...at, message, parents: commit.parents, tree })).data;
  const { sha, author } = await create(commit.message);
  if (!commit.signOff) return sha;
  // A sign-off must match the author, whom GitHub chooses. The first commit only served to learn the name and address.
  return (await create(`${commit.message}\nSigned-off-by: ${author.name} <${author.email}>`)).sha;
}

export async function readBranch({ api, at }: GitHubRepository, branch: string): Promise<string | undefined> {
  try {
    const { data } = await api.git.getRef({ ...at, ref: `heads/${branch}` });
    return data.object.sha;
  } catch (error) {
    // An empty repository answers 409.
    if (hasStatus(error, 404, 409)) return undefined;
    throw error;
  }
}

/** Returns `conflict`, and writes nothing, when someone else has moved the branch away from `move.from`. */
export async function moveBranch(repository: GitHubRepository, move: BranchMove): Promise<"moved" | "conflict"> {
  // REST has no compare-and-swap, so look just before forcing: a new commit by someone else would be lost.
  if (move.isForced && (await readBranch(repository, BRANCH)) !== move.from) return "conflict";
  try {
    await writeRef(repository, move);
    return "moved";
  } catch (error) {
    if (!isRefusal(error)) throw error;
    const tip = await readBranch(repository, BRANCH);
    if (tip === move.to) return "moved";
    if (tip !== move.from) return "conflict";
    if (move.mayRecreate && mayBeAboutWorkflows(error) && (await deleteBranch(repository))) {
      // The App may not move a branch across a workflow change, but it may create one after that change.
      return moveBranch(repository, { from: undefined, to: move.to, isForced: false, mayRecreate: false });
    }
    throw await explainBranchRefusal(repository, error);
  }
}

async function deleteBranch({ api, at }: GitHubRepository): Promise<boolean> {
  return (await api.git.deleteRef({ ...at, ref: `heads/${BRANCH}` }).catch(ignoreRefusal)) !== undefined;
}

async function writeRef({ api, at }: GitHubRepository, { from, to, isForced }: BranchMove): Promise<void> {
  if (from === undefined) await api.git.createRef({ ...at, ref: `refs/heads/${BRANCH}`, sha: to });
  else await api.git.updateRef({ ...at, ref: `heads/${BRANCH}`, sha: to, force: isForced });
}

/** GitHub refuses a branch with the same vague 422 for many causes. This finds out which it is. */
async function explainBranchRefusal(repository: GitHubRepository, error: RequestError): Promise<WikiError> {
  const message = githubMessage(error);
  const found = mergeQueue(message) ?? (await blockingBranch(repository)) ?? (await blockingRules(repository, message));
  if (found) return new WikiError("github", found);
  const problem = `GitHub refused to move the branch \`${BRANCH}\` (${message}).`;
  const advice = mayBeAboutWorkflows(error)
    ? "The move probably crosses a workflow change, which the App has no permission for. " +
      "Merge the default branch into it yourself, then comment `/wiki update`."
    : "Unlock the branch or let the App bypass its protection, then comment `/wiki update`.";
  return new WikiError("github", { problem, advice });
}

/** GitHub has just accepted the commit, so a 403 is not about the contents permission. */
function mayBeAboutWorkflows(error: RequestError): boolean {
  return error.status === 403 || /workflows?`? (permission|scope)|update workflow/i.test(githubMessage(error));
}

function mergeQueue(message: string): ErrorDetails | undefined {
  if (!/merge queue|queued for merg/i.test(message)) return undefined;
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

async function blockingRules({ api, at }: GitHubRepository, message: string): Promise<ErrorDetails | undefined> {
  const rules = await listIfAllowed(api.repos.getBranchRules({ ...at, branch: BRANCH }));
  if (rules.length === 0) return undefined;
  const types = [...new Set(rules.map((rule) => `\`${rule.type}\``))].join(", ");
  return {
    problem: `A ruleset keeps the App from writing the branch \`${BRANCH}\` (${message}). Its rules: ${types}.`,
    advice: "Add the App to the ruleset's bypass list, or exclude the branch from it, then comment `/wiki update`.",
  };
}

async function listIfAllowed<Item>(request: Promise<{ data: Item[] }>): Promise<Item[]> {
  return (await request.catch(ignoreRefusal))?.data ?? [];
}
