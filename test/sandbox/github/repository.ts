import type { Entry } from "./git/objects.ts";
import type { Hub } from "./hub.ts";
import { MAINTAINER } from "./installation.ts";
import { type MergeMethod, mergedHead } from "./merge.ts";
import type { CheckRun, Comment, Issue, Pull } from "./records.ts";
import { RepositoryState, type StateOptions } from "./repository-state.ts";
import { userShape } from "./shapes/accounts.ts";
import { checkRunShape, checkSuiteShape } from "./shapes/checks.ts";

/** Contents by path; null deletes a file. */
export type Files = Record<string, string | Uint8Array | { symlink: string } | null>;

export interface RepositoryOptions extends StateOptions {
  /** The first commit; without it the repository is empty. */
  files?: Files;
}

interface PushOptions {
  branch?: string;
  message?: string;
  by?: string;
  /** The commit to build on, for a forced push; by default the branch's head, or the default branch's. */
  onto?: string | null;
}

/** What people do to a repository, and what a test reads from it. Each action takes effect at once. */
export class Repository extends RepositoryState {
  constructor(hub: Hub, id: number, dir: string, options: RepositoryOptions) {
    super(hub, id, dir, options);
    if (options.files) this.push(options.files, { message: "First commit" });
  }

  /** A file's text on a branch or at a commit. */
  read(path: string, at = this.defaultBranch): string | undefined {
    const commit = this.git.readCommit(this.head(at) ?? at);
    const entry = commit && this.git.find(commit.tree, path);
    return entry && this.git.read("blob", entry.sha)?.toString();
  }

  /** The paths that a pull request's "Files changed" tab lists. */
  changedPaths(pull: Pull): string[] {
    const range = `refs/heads/${pull.base}...${pull.headSha}`;
    return this.git.run("diff", "--name-only", "--no-renames", "-z", range).split("\0").filter(Boolean);
  }

  isMergeable(pull: Pull): boolean {
    return this.git.mergedTree(this.head(pull.base) ?? "", pull.headSha) !== undefined;
  }

  push(files: Files, options: PushOptions = {}): string {
    const { branch = this.defaultBranch, by = MAINTAINER, onto = this.head(branch) ?? this.head() } = options;
    const sha = this.#commit(files, onto, by, options.message);
    this.moveRef(`refs/heads/${branch}`, sha, by);
    return sha;
  }

  #commit(files: Files, onto: string | null | undefined, by: string, message = "Change files"): string {
    const changes = Object.entries(files).map(([path, file]): [string, Entry | null] => [path, this.#store(file)]);
    const tree = this.git.editTree(onto ? this.git.commit(onto).tree : undefined, changes);
    return this.writeCommit(tree, onto ? [onto] : [], message, by);
  }

  #store(file: Files[string]): Entry | null {
    if (file === null) return null;
    if (typeof file === "object" && "symlink" in file)
      return { mode: "120000", sha: this.git.write("blob", file.symlink) };
    return { mode: "100644", sha: this.git.write("blob", file) };
  }

  deleteBranch(branch: string): void {
    this.moveRef(`refs/heads/${branch}`, undefined, MAINTAINER);
  }

  openIssue(title = "A question"): Issue {
    const issue = this.newIssue(title, "", MAINTAINER);
    this.issues.push(issue);
    return issue;
  }

  openPull(
    branch: string,
    title = "A change",
    { by = MAINTAINER, base = this.defaultBranch, draft = false } = {},
  ): Pull {
    return this.addPull(this.newIssue(title, "", by), { branch, base, draft });
  }

  /** One commit on the default branch's head, in `by`'s fork. */
  openPullFromFork(files: Files, by: string, branch = "patch-1"): Pull {
    const head = { branch, forkOwner: by, headSha: this.#commit(files, this.head(), by) };
    return this.addPull(this.newIssue("A change", "", by), { ...head, base: this.defaultBranch, draft: false });
  }

  pushToFork(pull: Pull, files: Files): void {
    this.followHead(pull, this.#commit(files, pull.headSha, pull.author), pull.author);
  }

  markReady(pull: Pull): void {
    pull.draft = false;
    this.emitPull("ready_for_review", pull, pull.author);
  }

  /** Throws on a conflict. The branch stays, as it does by default on GitHub. */
  merge(pull: Pull, method: MergeMethod = "merge"): string {
    const sha = mergedHead(this, pull, method);
    Object.assign(pull, { mergeCommit: sha, baseSha: this.head(pull.base) });
    this.moveRef(`refs/heads/${pull.base}`, sha, MAINTAINER);
    this.setState(pull, "closed", MAINTAINER);
    return sha;
  }

  close(pull: Pull): void {
    this.setState(pull, "closed", MAINTAINER);
  }

  comment(on: Issue, body: string, by = MAINTAINER): Comment {
    return this.addComment(on.number, body, by);
  }

  reviewComment(
    on: Pull,
    body: string,
    where: { path: string; start: number; end?: number },
    by = MAINTAINER,
  ): Comment {
    const review = { end: where.start, ...where, commit: on.headSha, replyTo: undefined };
    return this.addComment(on.number, body, by, review);
  }

  replyInThread({ id, issueNumber, review }: Comment, body: string, by = MAINTAINER): Comment {
    return this.addComment(issueNumber, body, by, review && { ...review, replyTo: review.replyTo ?? id });
  }

  /** Presses one of a check run's buttons, which GitHub shows only once the run is complete. */
  press(check: CheckRun, identifier: string, by = MAINTAINER): void {
    const isShown = check.status === "completed" && check.actions.some((action) => action.identifier === identifier);
    if (!isShown) throw new Error(`The check run shows no "${identifier}" button`);
    const fields = { action: "requested_action", requested_action: { identifier } };
    this.emit("check_run", by, () => ({ ...fields, check_run: checkRunShape(this, check) }));
  }

  rerun(check: CheckRun, by = MAINTAINER): void {
    this.emit("check_run", by, () => ({ action: "rerequested", check_run: checkRunShape(this, check) }));
  }

  rerunSuite(check: CheckRun, by = MAINTAINER): void {
    this.emit("check_suite", by, () => ({ action: "rerequested", check_suite: checkSuiteShape(this, check) }));
  }

  rename(name: string): void {
    const changes = { repository: { name: { from: this.name } } };
    this.formerNames.push(this.fullName);
    this.name = name;
    this.#announce("renamed", changes);
  }

  /** The App follows only where the new owner has installed it too. */
  transfer(owner: string): void {
    const changes = { owner: { from: { organization: userShape(this.hub, this.owner) } } };
    this.formerNames.push(this.fullName);
    this.installation?.remove(this);
    this.owner = owner;
    this.hub.installationOn(owner)?.add([this]);
    this.#announce("transferred", changes);
  }

  setDefaultBranch(branch: string): void {
    const changes = { default_branch: { from: this.defaultBranch } };
    this.defaultBranch = branch;
    this.git.setHead(branch);
    this.#announce("edited", changes);
  }

  setArchived(archived: boolean): void {
    this.settings.archived = archived;
    this.#announce(archived ? "archived" : "unarchived");
  }

  delete(): void {
    this.#announce("deleted");
    this.installation?.repositories.delete(this);
    this.hub.repositories.delete(this.id);
  }

  #announce(action: string, changes?: object): void {
    this.emit("repository", MAINTAINER, () => ({ action, changes }));
  }
}
