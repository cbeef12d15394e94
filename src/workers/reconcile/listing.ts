import { z } from "zod";
import type { GitHubAccess } from "../../github/access.ts";
import { hasStatus, isRefusal } from "../../github/errors.ts";

const PAGE_SIZE = 100;

const date = z.coerce.date().nullable().catch(null);

const installationSchema = z.object({
  id: z.number(),
  account: z.object({ login: z.string().optional() }).nullish(),
  suspended_at: z.string().nullish(),
  permissions: z.record(z.string(), z.string()).optional(),
});

const repositorySchema = z.object({
  id: z.number(),
  full_name: z.string(),
  default_branch: z.string().nullish(),
  pushed_at: date,
  size: z.number().optional(),
  archived: z.boolean().optional(),
  disabled: z.boolean().optional(),
  fork: z.boolean().optional(),
});

const repositoryPageSchema = z.object({ total_count: z.number(), repositories: z.array(repositorySchema) });

const branchSchema = z.object({
  commit: z.object({
    sha: z.string(),
    commit: z.object({ committer: z.object({ date }).nullish() }).optional(),
  }),
});

type ListedInstallation = z.infer<typeof installationSchema>;
export type ListedRepository = z.infer<typeof repositorySchema>;

export interface BranchHead {
  commit: string;
  committedAt: Date | null;
}

export async function listInstallations(github: GitHubAccess): Promise<ListedInstallation[]> {
  const listed = await github.app.paginate("GET /app/installations", { per_page: PAGE_SIZE });
  return z.array(installationSchema).parse(listed);
}

/** A list that changes while it is paged can skip an entry, so an installation missing from it may still exist. */
export async function isUninstalled(github: GitHubAccess, installationId: number): Promise<boolean> {
  try {
    await github.app.rest.apps.getInstallation({ installation_id: installationId });
    return false;
  } catch (error) {
    if (hasStatus(error, 404)) return true;
    throw error;
  }
}

/** `isComplete` is false when the list changed while it was being paged. */
export async function listRepositories(
  github: GitHubAccess,
  installationId: number,
): Promise<{ repositories: ListedRepository[]; isComplete: boolean }> {
  const { apps } = github.installation(installationId).rest;
  const byId = new Map<number, ListedRepository>();
  const totals = new Set<number>();
  for (let page = 1; ; page++) {
    const response = await apps.listReposAccessibleToInstallation({ per_page: PAGE_SIZE, page });
    const { total_count: total, repositories } = repositoryPageSchema.parse(response.data);
    const before = byId.size;
    for (const repository of repositories) byId.set(repository.id, repository);
    totals.add(total);
    if (byId.size >= total || byId.size === before) {
      return { repositories: [...byId.values()], isComplete: totals.size === 1 && byId.size === total };
    }
  }
}

/** Undefined when the repository is empty, or has gone since it was listed. */
export async function fetchBranchHead(
  github: GitHubAccess,
  installationId: number,
  { id, full_name: fullName, default_branch: branch }: ListedRepository,
): Promise<BranchHead | undefined> {
  const [owner, repo] = fullName.split("/");
  if (!owner || !repo || !branch) return undefined;
  try {
    const response = await github.repository(installationId, id).octokit.rest.repos.getBranch({ owner, repo, branch });
    const { commit } = branchSchema.parse(response.data);
    return { commit: commit.sha, committedAt: commit.commit?.committer?.date ?? null };
  } catch (error) {
    if (isRefusal(error)) return undefined;
    throw error;
  }
}
