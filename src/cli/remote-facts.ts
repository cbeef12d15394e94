import { Octokit } from "@octokit/rest";
import type { RepositoryFacts } from "../code/snapshot/snapshot.ts";
import { type Environment, githubUrls } from "../config/environment.ts";
import { factsOf } from "../github/repository.ts";
import { clientOptions } from "../github/transport.ts";
import { notify } from "./terminal.ts";

export async function remoteFacts(name: string, environment: Environment): Promise<RepositoryFacts> {
  const { api } = githubUrls(environment);
  const [owner = "", repo = ""] = name.split("/");
  const octokit = new Octokit({ ...clientOptions(api), auth: environment.GITHUB_TOKEN });
  try {
    return factsOf((await octokit.rest.repos.get({ owner, repo })).data);
  } catch {
    // The code has been read through git, and a wiki does without stars and topics.
    notify("GitHub did not give the repository's description; going on without it.");
    return { name };
  }
}
