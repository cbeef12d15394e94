import { z } from "zod";
import { BRANCH } from "../../github/branch.ts";
import type { WebhookEvent } from "../../workers/events.ts";
import { eventReader, githubId, idsOf, isWritable, repositoryPayload } from "./payload.ts";

const pullRequest = z.object({
  number: githubId,
  state: z.string().nullish(),
  draft: z.boolean().nullish(),
  user: z.object({ login: z.string() }).nullish(),
  base: z.object({ ref: z.string() }).nullish(),
  head: z.object({ ref: z.string(), repo: z.object({ id: githubId }).nullish() }).nullish(),
});

/** Only saves the job a look at GitHub: it decides all of this again from the pull request as it is then. */
export const readPullRequest = eventReader(repositoryPayload.extend({ pull_request: pullRequest }), (event) => {
  const { number, state, draft, user, base, head } = event.pull_request;
  const { id, default_branch: defaultBranch } = event.repository;
  const isOurs = head?.ref === BRANCH && head.repo?.id === id;
  const isIntoAnother = base && defaultBranch && base.ref !== defaultBranch;
  if (state === "closed" || draft || isOurs || isIntoAnother) return undefined;
  return pullRequestEvent(event, number, user?.login ?? "ghost");
});

export const readNewBase = eventReader(z.object({ changes: z.object({ base: z.object({}) }) }), (_event, delivery) =>
  readPullRequest(delivery),
);

export function pullRequestEvent(
  event: z.infer<typeof repositoryPayload>,
  pullNumber: number,
  author: string,
): WebhookEvent | undefined {
  if (event.repository.fork || !isWritable(event.repository)) return undefined;
  return { kind: "pull-request", ...idsOf(event), pullNumber, author };
}
