import type { Hub } from "./hub.ts";
import type { Permissions } from "./records.ts";
import type { RepositoryState } from "./repository-state.ts";
import { installationShape, userShape } from "./shapes/accounts.ts";

export const MAINTAINER = "maintainer";

const briefly = ({ id, name, fullName, settings }: RepositoryState): object => ({
  id,
  node_id: `R_${id}`,
  name,
  full_name: fullName,
  private: settings.private,
});

export class Installation {
  readonly hub: Hub;
  readonly id: number;
  readonly account: string;
  readonly repositories: Set<RepositoryState>;
  /** What the owner has approved; take some away to model an App that asked for more later. */
  permissions: Permissions;
  isSuspended = false;

  constructor(hub: Hub, account: string, repositories: RepositoryState[]) {
    this.hub = hub;
    this.id = hub.nextId();
    this.account = account;
    this.repositories = new Set(repositories);
    this.permissions = { ...hub.app.permissions };
  }

  add(repositories: RepositoryState[]): void {
    for (const repository of repositories) this.repositories.add(repository);
    this.#announceChange("added", repositories, []);
  }

  remove(repository: RepositoryState): void {
    this.repositories.delete(repository);
    this.#announceChange("removed", [], [repository]);
  }

  suspend(): void {
    this.isSuspended = true;
    this.announce("suspend");
  }

  unsuspend(): void {
    this.isSuspended = false;
    this.announce("unsuspend");
  }

  uninstall(): void {
    this.hub.installations.delete(this.id);
    this.announce("deleted");
  }

  announce(action: string): void {
    const isListed = action === "created" || action === "deleted";
    this.#send("installation", { action, repositories: isListed ? [...this.repositories].map(briefly) : undefined });
  }

  #announceChange(action: string, added: RepositoryState[], removed: RepositoryState[]): void {
    this.#send("installation_repositories", {
      action,
      repository_selection: "selected",
      repositories_added: added.map(briefly),
      repositories_removed: removed.map(briefly),
    });
  }

  #send(event: string, payload: object): void {
    const sender = userShape(this.hub, MAINTAINER);
    this.hub.webhooks.send(event, { ...payload, installation: installationShape(this), requester: null, sender });
  }
}
