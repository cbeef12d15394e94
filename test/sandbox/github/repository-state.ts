import { BareRepository } from "./git/bare.ts";
import type { Identity, ObjectFormat } from "./git/objects.ts";
import type { Hub } from "./hub.ts";
import { type Installation, MAINTAINER } from "./installation.ts";
import {
  type BranchRule,
  type CheckRun,
  type Comment,
  type Issue,
  type Pull,
  type Role,
  timestamp,
} from "./records.ts";
import { identityOf, userShape } from "./shapes/accounts.ts";
import { commentEvent, pullShape } from "./shapes/conversations.ts";
import { pushEvent, repositoryShape } from "./shapes/repository.ts";

const DEFAULT_SETTINGS = {
  description: null as string | null,
  language: null as string | null,
  topics: [] as string[],
  stargazers_count: 0,
  private: true,
  fork: false,
  archived: false,
  disabled: false,
  has_pull_requests: true,
};

export interface StateOptions {
  owner?: string;
  name?: string;
  defaultBranch?: string;
  objectFormat?: ObjectFormat;
  /** Fields of GitHub's repository object. */
  settings?: Partial<typeof DEFAULT_SETTINGS>;
}

/** A repository's records, and what follows when they change, whether a person or the API changed them. */
export class RepositoryState {
  readonly hub: Hub;
  readonly id: number;
  readonly git: BareRepository;
  readonly settings: typeof DEFAULT_SETTINGS;
  owner: string;
  name: string;
  defaultBranch: string;
  pushedAt = timestamp();
  readonly formerNames: string[] = [];
  readonly issues: Issue[] = [];
  readonly pulls: Pull[] = [];
  readonly comments: Comment[] = [];
  readonly checkRuns: CheckRun[] = [];
  /** Everyone else can read a public repository, and has no access to a private one. */
  readonly roles = new Map<string, Role>([[MAINTAINER, "admin"]]);

  // What the API is refused; people can always bypass it.
  rules: BranchRule[] = [];
  /** As while in the merge queue. */
  readonly lockedBranches = new Set<string>();
  /** Whether moving a branch across workflow changes needs the Workflows permission. */
  guardsWorkflows = false;
  allowsDrafts = true;
  readonly labels = new Set<string>();
  /** How many more listings leave out the open pull requests. */
  laggingPullLists = 0;

  constructor(hub: Hub, id: number, dir: string, options: StateOptions) {
    this.hub = hub;
    this.id = id;
    this.owner = options.owner ?? "acme";
    this.name = options.name ?? `project-${id % 1_000_000}`;
    this.defaultBranch = options.defaultBranch ?? "main";
    this.settings = { ...DEFAULT_SETTINGS, ...options.settings };
    this.git = new BareRepository(dir, options.objectFormat ?? "sha1");
    this.git.setHead(this.defaultBranch);
  }

  get fullName(): string {
    return `${this.owner}/${this.name}`;
  }

  get webUrl(): string {
    return `${this.hub.url}/${this.fullName}`;
  }

  get cloneUrl(): string {
    return `${this.webUrl}.git`;
  }

  get installation(): Installation | undefined {
    return [...this.hub.installations.values()].find(({ repositories }) => repositories.has(this));
  }

  get openPulls(): Pull[] {
    return this.pulls.filter(({ state }) => state === "open");
  }

  head(branch = this.defaultBranch): string | undefined {
    return this.git.refs.get(`refs/heads/${branch}`);
  }

  roleOf(login: string): Role {
    return this.roles.get(login) ?? (this.settings.private ? "none" : "read");
  }

  findIssue(number: number): Issue | undefined {
    return [...this.issues, ...this.pulls].find((issue) => issue.number === number);
  }

  writeCommit(tree: string, parents: string[], message: string, by: string): string {
    const author: Identity = identityOf(this.hub, by);
    return this.git.writeCommit({ tree, parents, message, author, committer: author });
  }

  /** Moves, creates or deletes a ref, with the events and the effects on pull requests that follow. */
  moveRef(ref: string, after: string | undefined, by: string): void {
    const before = this.git.refs.get(ref);
    if (before === after) return;
    this.git.setRef(ref, after);
    this.pushedAt = timestamp();
    this.emit("push", by, () => pushEvent(this, { ref, before, after, by }));
    for (const pull of this.openPulls) {
      if (!pull.forkOwner && ref === `refs/heads/${pull.branch}`) this.followHead(pull, after, by);
    }
  }

  protected followHead(pull: Pull, head: string | undefined, by: string): void {
    const base = this.head(pull.base);
    if (head) {
      Object.assign(pull, { headSha: head, updatedAt: timestamp() });
      this.git.setRef(`refs/pull/${pull.number}/head`, head);
    }
    if (!head || !base || this.git.isAncestor(head, base)) this.setState(pull, "closed", by);
    else this.emitPull("synchronize", pull, by);
  }

  newIssue(title: string, body: string, author: string): Issue {
    const number = this.issues.length + this.pulls.length + 1;
    const times = { createdAt: timestamp(), updatedAt: timestamp(), closedAt: null, closedBy: null };
    return { id: this.hub.nextId(), number, author, title, body, state: "open", isLocked: false, labels: [], ...times };
  }

  addPull(
    issue: Issue,
    ends: Pick<Pull, "branch" | "base" | "draft"> & Partial<Pick<Pull, "forkOwner" | "headSha">>,
  ): Pull {
    const { branch, base } = ends;
    const heads = { headSha: this.head(branch) ?? "", baseSha: this.head(base) ?? "", mergeabilityAskedFor: undefined };
    const pull: Pull = { ...issue, ...heads, ...ends, reviewers: [], mergeCommit: null };
    this.pulls.push(pull);
    this.git.setRef(`refs/pull/${pull.number}/head`, pull.headSha);
    this.emitPull("opened", pull, pull.author);
    return pull;
  }

  setState(pull: Pull, state: Pull["state"], by: string): void {
    const isClosed = state === "closed";
    const closing = { closedAt: isClosed ? timestamp() : null, closedBy: isClosed ? by : null };
    Object.assign(pull, { state, updatedAt: timestamp(), ...closing });
    this.emitPull(isClosed ? "closed" : "reopened", pull, by);
  }

  addComment(issueNumber: number, body: string, author: string, review?: Comment["review"]): Comment {
    const times = { createdAt: timestamp(), updatedAt: timestamp() };
    const comment = { id: this.hub.nextId(), issueNumber, author, body, review, reactions: [], ...times };
    this.comments.push(comment);
    this.#emitComment(comment, author, { action: "created" });
    return comment;
  }

  editComment(comment: Comment, body: string, by = comment.author): void {
    const changes = { body: { from: comment.body } };
    Object.assign(comment, { body, updatedAt: timestamp() });
    this.#emitComment(comment, by, { action: "edited", changes });
  }

  #emitComment(comment: Comment, by: string, fields: object): void {
    const event = comment.review ? "pull_request_review_comment" : "issue_comment";
    this.emit(event, by, () => ({ ...fields, ...commentEvent(this, comment) }));
  }

  emitPull(action: string, pull: Pull, by: string): void {
    this.emit("pull_request", by, () => ({ action, number: pull.number, pull_request: pullShape(this, pull, null) }));
  }

  /** The App hears only the events it subscribes to, and only while it is installed here. */
  emit(event: string, by: string, fields: () => object): void {
    const { hub, installation } = this;
    // Write access to checks brings their events without a subscription.
    const isHeard = hub.app.events.includes(event) || event.startsWith("check_");
    if (!installation || installation.isSuspended || !isHeard) return;
    hub.webhooks.send(event, {
      repository: repositoryShape(this),
      sender: userShape(hub, by),
      installation: { id: installation.id, node_id: `I_${installation.id}` },
      ...fields(),
    });
  }
}
