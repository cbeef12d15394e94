import { z } from "zod";
import type { Environment } from "../../config/environment.ts";
import { isAllowedOwner } from "../../config/owners.ts";
import type { WebhookEvent } from "../../workers/events.ts";
import { readCheckButton, readIssueComment, readReviewComment } from "./commands.ts";
import {
  type Delivery,
  type EventReader,
  eventReader,
  githubId,
  idsOf,
  installationPayload,
  isWritable,
  ownerOf,
  repositoryPayload,
} from "./payload.ts";
import { readNewBase, readPullRequest } from "./pull-requests.ts";

const listedIds = z.array(z.object({ id: githubId }).transform((listed) => listed.id)).nullish();

const readPush = eventReader(
  repositoryPayload.extend({ ref: z.string(), deleted: z.boolean().nullish(), after: z.string().nullish() }),
  (push) => {
    const { default_branch: defaultBranch, fork } = push.repository;
    const isDeletion = push.deleted || /^0+$/.test(push.after ?? "");
    // Without the default branch's name, a push to any branch is accepted. The run reads the right branch itself.
    const isOnDefault = defaultBranch ? push.ref === `refs/heads/${defaultBranch}` : push.ref.startsWith("refs/heads/");
    if (isDeletion || !isOnDefault || fork || !isWritable(push.repository)) return undefined;
    return { kind: "push", ...idsOf(push) };
  },
);

const readInstalled = eventReader(
  installationPayload.extend({ repositories: listedIds, repositories_added: listedIds }),
  (event) => ({
    kind: "installed",
    installationId: event.installation.id,
    repositoryIds: event.repositories ?? event.repositories_added ?? undefined,
  }),
);

function wholeInstallation(kind: "installed" | "suspended" | "uninstalled"): EventReader {
  return eventReader(installationPayload, (event) => ({ kind, installationId: event.installation.id }));
}

const readRemoved = eventReader(installationPayload.extend({ repositories_removed: listedIds }), (event) => {
  const installationId = event.installation.id;
  const repositoryIds = event.repositories_removed;
  // The list is empty when "all repositories" becomes a selection, and then only reconciliation finds what was removed.
  return repositoryIds?.length
    ? { kind: "uninstalled", installationId, repositoryIds }
    : { kind: "installed", installationId };
});

const readDeleted = eventReader(repositoryPayload, (event) => ({
  kind: "uninstalled",
  installationId: event.installation.id,
  repositoryIds: [event.repository.id],
}));

const readChanged = eventReader(repositoryPayload, (event) =>
  isWritable(event.repository) && !event.repository.fork ? { kind: "changed", ...idsOf(event) } : undefined,
);

const newDefaultBranch = z.object({ changes: z.object({ default_branch: z.object({}) }) });

const readEdited = eventReader(newDefaultBranch, (_event, delivery) => readChanged(delivery));

const READERS = {
  push: readPush,
  "installation.created": readInstalled,
  "installation_repositories.added": readInstalled,
  // These two have the installation reconciled, which finds the pushes missed meanwhile.
  "installation.unsuspend": wholeInstallation("installed"),
  "installation.new_permissions_accepted": wholeInstallation("installed"),
  "installation.suspend": wholeInstallation("suspended"),
  "installation.deleted": wholeInstallation("uninstalled"),
  "installation_repositories.removed": readRemoved,
  "repository.deleted": readDeleted,
  "repository.renamed": readChanged,
  "repository.transferred": readChanged,
  "repository.unarchived": readChanged,
  "repository.edited": readEdited,
  "pull_request.opened": readPullRequest,
  "pull_request.synchronize": readPullRequest,
  "pull_request.reopened": readPullRequest,
  "pull_request.ready_for_review": readPullRequest,
  "pull_request.edited": readNewBase,
  "issue_comment.created": readIssueComment,
  "pull_request_review_comment.created": readReviewComment,
  "check_run.rerequested": readCheckButton,
  "check_run.requested_action": readCheckButton,
  "check_suite.rerequested": readCheckButton,
} satisfies Record<string, EventReader>;

type EventName = keyof typeof READERS;

export const EVENT_NAMES = Object.keys(READERS) as EventName[];

/** Undefined when the delivery is to be ignored. */
export function readEvent(name: EventName, delivery: Delivery, environment: Environment): WebhookEvent | undefined {
  const event = READERS[name](delivery);
  // An owner who has been taken off the list can still have their data deleted.
  if (event?.kind === "uninstalled") return event;
  return isAllowedOwner(environment, ownerOf(delivery.payload)) ? event : undefined;
}
