import { join } from "node:path";
import { Installation } from "./installation.ts";
import type { App } from "./records.ts";
import { Repository, type RepositoryOptions } from "./repository.ts";
import type { Webhooks } from "./webhooks.ts";

/** All that one GitHub knows. */
export class Hub {
  url = "";
  readonly app: App;
  readonly webhooks: Webhooks;
  readonly repositories = new Map<number, Repository>();
  readonly installations = new Map<number, Installation>();
  readonly #dir: string;
  /** Ids pass 2^32 on GitHub, so they do here. */
  #lastId = 5_000_000_000;

  constructor(app: App, webhooks: Webhooks, dir: string) {
    this.app = app;
    this.webhooks = webhooks;
    this.#dir = dir;
  }

  get bot(): string {
    return `${this.app.slug}[bot]`;
  }

  nextId(): number {
    this.#lastId += 1;
    return this.#lastId;
  }

  createRepository(options: RepositoryOptions = {}): Repository {
    const id = this.nextId();
    const repository = new Repository(this, id, join(this.#dir, `${id}.git`), options);
    this.repositories.set(id, repository);
    return repository;
  }

  /** Installs the App on their owner's account, or adds them to the installation it has. */
  install(...repositories: Repository[]): Installation {
    const owner = repositories[0]?.owner ?? "";
    const existing = this.installationOn(owner);
    if (existing) {
      existing.add(repositories);
      return existing;
    }
    const installation = new Installation(this, owner, repositories);
    this.installations.set(installation.id, installation);
    installation.announce("created");
    return installation;
  }

  installationOn(owner: string): Installation | undefined {
    return [...this.installations.values()].find(({ account }) => account === owner);
  }

  /** Finds a repository by its name or, failing that, by one it used to have. */
  findRepository(fullName: string): Repository | undefined {
    const isWanted = (name: string): boolean => name.toLowerCase() === fullName.toLowerCase();
    const all = [...this.repositories.values()];
    return all.find((one) => isWanted(one.fullName)) ?? all.find((one) => one.formerNames.some(isWanted));
  }
}
