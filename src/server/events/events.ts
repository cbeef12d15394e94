import type { Environment } from "../../config/environment.ts";
import { isAllowedOwner } from "../../config/owners.ts";
import type { WebhookEvent } from "../../workers/intents.ts";
import { checkPressed, issueCommented, reviewCommented } from "./commands.ts";
import { type Delivery, ownerOf, type Reader } from "./payload.ts";
import * as repositories from "./repositories.ts";

const READERS = {
  push: repositories.pushed,
  "installation.created": repositories.installed,
  "installation_repositories.added": repositories.installed,
  "installation.unsuspend": repositories.resumed,
  "installation.new_permissions_accepted": repositories.resumed,
  "installation.suspend": repositories.suspended,
  "installation.deleted": repositories.uninstalled,
  "installation_repositories.removed": repositories.removed,
  "repository.deleted": repositories.deleted,
  "repository.renamed": repositories.changed,
  "repository.transferred": repositories.changed,
  "repository.unarchived": repositories.changed,
  "repository.edited": repositories.edited,
  "issue_comment.created": issueCommented,
  "pull_request_review_comment.created": reviewCommented,
  "check_run.rerequested": checkPressed,
  "check_run.requested_action": checkPressed,
  "check_suite.rerequested": checkPressed,
} satisfies Record<string, Reader>;

export type EventName = keyof typeof READERS;

export const EVENT_NAMES = Object.keys(READERS) as EventName[];

export function intentOf(name: EventName, delivery: Delivery, environment: Environment): WebhookEvent | undefined {
  const intent = READERS[name](delivery);
  // An owner who has been taken off the list can still have their data deleted.
  if (intent?.kind === "uninstalled") return intent;
  return isAllowedOwner(environment, ownerOf(delivery.payload)) ? intent : undefined;
}
