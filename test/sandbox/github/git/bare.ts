import { mkdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { runGit } from "./command.ts";
import { type Commit, type ObjectFormat, ObjectStore, writeAtomically } from "./objects.ts";

/** A real bare repository: git itself serves it, and walks and merges its history. */
export class BareRepository extends ObjectStore {
  readonly refs = new Map<string, string>();
  /** The ref that HEAD points to. */
  headRef = "";

  constructor(dir: string, format: ObjectFormat) {
    super(dir, format);
    const config = [
      `[core]\nbare = true\nrepositoryformatversion = ${format === "sha1" ? 0 : 1}`,
      format === "sha1" ? "" : `[extensions]\nobjectformat = ${format}`,
      "[uploadpack]\nallowFilter = true\nallowAnySHA1InWant = true",
      // On loopback, packing tightly only costs time.
      "[pack]\nwindow = 0\ncompression = 1\n",
    ];
    writeAtomically(join(dir, "config"), config.join("\n"));
    mkdirSync(join(dir, "objects"));
    mkdirSync(join(dir, "refs"));
  }

  run(...args: string[]): string {
    const { status, stdout, stderr } = runGit(this.dir, args);
    if (status !== 0) throw new Error(`git ${args.join(" ")}: ${stderr}`);
    return stdout.toString().trimEnd();
  }

  setHead(branch: string): void {
    this.headRef = `refs/heads/${branch}`;
    writeAtomically(join(this.dir, "HEAD"), `ref: ${this.headRef}\n`);
  }

  setRef(ref: string, sha: string | undefined): void {
    // A deleted `x/y` leaves an empty folder where a later `x` wants its file.
    if (!sha || !this.refs.has(ref)) rmSync(join(this.dir, ref), { recursive: true, force: true });
    if (sha) {
      writeAtomically(join(this.dir, ref), `${sha}\n`);
      this.refs.set(ref, sha);
    } else {
      this.refs.delete(ref);
    }
  }

  commit(sha: string): Commit {
    const commit = this.readCommit(sha);
    if (!commit) throw new Error(`No commit ${sha} in ${this.dir}`);
    return commit;
  }

  isAncestor(ancestor: string, sha: string): boolean {
    if (ancestor === sha || this.commit(sha).parents.includes(ancestor)) return true;
    if (this.commit(ancestor).parents.includes(sha)) return false;
    return runGit(this.dir, ["merge-base", "--is-ancestor", ancestor, sha]).status === 0;
  }

  /** Those reachable from `to` but not `from`, oldest first. */
  commitsBetween(from: string, to: string): Commit[] {
    const shas = this.run("rev-list", "--reverse", "--topo-order", `${from}..${to}`).split("\n");
    return shas.filter(Boolean).map((sha) => this.commit(sha));
  }

  /** The tree that merging gives, or undefined on a conflict. Needs git 2.38. */
  mergedTree(base: string, head: string): string | undefined {
    if (this.isAncestor(base, head)) return this.commit(head).tree;
    const { status, stdout, stderr } = runGit(this.dir, ["merge-tree", "--write-tree", base, head]);
    if (status === 129) throw new Error(`Merging needs git 2.38 or later: ${stderr}`);
    return status === 0 ? stdout.toString().trim() : undefined;
  }
}
