import { BatchCommand } from "./batch.ts";
import type { ObjectReader } from "./objects.ts";
import { type GitContext, GitFailure, runGit } from "./process.ts";
import type { FileChange } from "./repository.ts";

// Only plumbing is used here: `git diff` runs programs that a repository's configuration names.

const DIFF_TREE = ["diff-tree", "-r", "-z", "--name-status", "-l2000", "--no-ext-diff", "--no-textconv"];
/** `diff-tree --stdin` echoes a line that names no object, which shows where its answer ends. */
const END = "#";
/** They go on a command line. */
const MAX_NAMED_PATHS = 1000;
const KIND_BY_STATUS: Record<string, FileChange["kind"]> = { A: "added", D: "deleted", R: "renamed" };

/** `status` gives the first letter of each record, and `field` the text up to the next NUL. */
async function parseChanges(status: () => Promise<string>, field: () => Promise<string>): Promise<FileChange[]> {
  const changes: FileChange[] = [];
  for (let letter = await status(); letter !== END; letter = await status()) {
    const kind = KIND_BY_STATUS[letter] ?? "modified";
    const oldPath = await field();
    changes.push({ kind, oldPath, path: kind === "renamed" ? await field() : oldPath });
  }
  return changes;
}

/** Compares commits. A wiki's blocks date from many commits, and one git process serves them all. */
export class ChangeReader {
  readonly #git: GitContext;
  readonly #objects: ObjectReader;
  readonly #diffs: BatchCommand;

  constructor(git: GitContext, objects: ObjectReader) {
    this.#git = git;
    this.#objects = objects;
    this.#diffs = new BatchCommand(git, [...DIFF_TREE, "-M50%", "--stdin"]);
  }

  async between(from: string, to: string): Promise<FileChange[]> {
    try {
      return await this.#diffInBatch(from, to);
    } catch (error) {
      if (!(error instanceof GitFailure)) throw error;
      // Measuring similarity needs blobs that a filtered fetch may have left out; exact renames need none.
      const exact = await this.#diffOnce(from, to, "100%");
      const renames = await this.#findEditedRenames(from, to, exact);
      const paired = new Set(renames.flatMap(({ path, oldPath }) => [path, oldPath]));
      return [...exact.filter(({ path }) => !paired.has(path)), ...renames];
    }
  }

  restart(): void {
    this.#diffs.restart();
  }

  async #diffInBatch(from: string, to: string): Promise<FileChange[]> {
    const trees = `${await this.#objects.treeId(from)} ${await this.#objects.treeId(to)}`;
    return this.#diffs.ask([trees, END], async (output) => {
      // Git passes over a tree that it cannot read, which must not look like a commit that changed nothing.
      if ((await output.until("\n")) !== trees) throw new GitFailure("diff-tree", null, "fatal: unable to read a tree");
      async function status(): Promise<string> {
        const letter = (await output.bytes(1)).toString();
        await output.until(letter === END ? "\n" : "\0");
        return letter;
      }
      return parseChanges(status, () => output.until("\0"));
    });
  }

  async #diffOnce(from: string, to: string, similarity: string, paths: string[] = []): Promise<FileChange[]> {
    const args = [...DIFF_TREE, `-M${similarity}`, "--end-of-options", from, to, "--", ...paths];
    const fields = (await runGit(this.#git, args)).split("\0").values();
    const field = async (): Promise<string> => fields.next().value ?? "";
    return parseChanges(async () => (await field())[0] ?? END, field);
  }

  /** Among the files whose content is here, so that one absent PDF does not make a moved module seem deleted. */
  async #findEditedRenames(from: string, to: string, exact: FileChange[]): Promise<FileChange[]> {
    const entries = [...(await this.#objects.tree(from)), ...(await this.#objects.tree(to))];
    const absent = new Set(entries.filter(({ size }) => size === undefined).map(({ path }) => path));
    const paths = exact
      .filter(({ kind, path }) => (kind === "added" || kind === "deleted") && !absent.has(path))
      .map(({ path }) => path);
    if (paths.length < 2 || paths.length > MAX_NAMED_PATHS) return [];
    return (await this.#diffOnce(from, to, "50%", paths)).filter(({ kind }) => kind === "renamed");
  }
}
