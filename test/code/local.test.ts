import { existsSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it, vi } from "vitest";
import { openLocalRepository } from "../../src/code/git/local.ts";
import { runGit } from "../../src/code/git/process.ts";
import { MAX_FILES } from "../../src/code/git/tree.ts";
import { createRepository, temporaryFolder } from "../support/repository.ts";

const TEXT = "one\ntwo\nthree\nfour\nfive\nsix\n";

describe("a local repository", () => {
  it.each(["sha1", "sha256"])("reads trees, blobs, renames and history with %s ids", async (objectFormat) => {
    const made = createRepository({ "src/-a [é].txt": TEXT, gone: "x", "*": "1" }, { objectFormat });
    const first = made.head();
    const second = made.commit({ "src/-a [é].txt": null, "src/b.txt": `${TEXT}seven\n`, gone: null }, "Rename a");
    const third = made.commit({ "*": "2" });
    const repository = await openLocalRepository(join(made.dir, "src"));

    expect(repository).toMatchObject({ root: made.dir, isBare: false, originUrl: undefined });
    const entry = (await repository.tree(first))[2];
    expect(entry).toMatchObject({ path: "src/-a [é].txt", kind: "file", mode: "100644", size: TEXT.length });
    const blobs = await repository.readBlobs([first.replace(/./g, "1"), entry.blobId]);
    expect([...blobs.values()].map(String)).toEqual([TEXT]);
    expect(await repository.changes(first, second)).toEqual([
      { kind: "deleted", path: "gone", oldPath: "gone" },
      { kind: "renamed", path: "src/b.txt", oldPath: "src/-a [é].txt" },
    ]);
    expect(await repository.log(first, third, ["gone"])).toEqual([
      { sha: second, subject: "Rename a", authorEmail: "test@example.com", parents: [first] },
    ]);
    expect(await repository.log(first, third, ["*"])).toMatchObject([{ sha: third }]);
    expect(await repository.firstParents(third, 5)).toEqual([second, first]);
    expect(await repository.treeId(third)).toBe(made.git("rev-parse", "HEAD^{tree}"));
  });

  it("takes a ref with a leading dash for a ref, and knows when there is none", async () => {
    const made = createRepository({ a: "1" });
    made.git("update-ref", "refs/heads/--all", "HEAD");
    const repository = await openLocalRepository(made.dir);
    expect(await repository.resolve("--all")).toBe(made.head());
    for (const ref of ["--help", "nope", "", "f".repeat(40), "HEAD^{tree}", "main@{9}", "a:b"])
      expect(await repository.resolve(ref)).toBeUndefined();
    made.git("update-ref", "-d", "refs/heads/main");
    expect(await repository.resolve("HEAD")).toBeUndefined();
  });

  it("runs no program that the repository's configuration names", async () => {
    const made = createRepository({ ".gitattributes": "* diff=x", a: TEXT });
    const first = made.head();
    const second = made.commit({ a: null, b: `${TEXT}more\n` });
    const traces = temporaryFolder();
    for (const key of ["core.fsmonitor", "core.pager", "diff.external", "diff.x.textconv", "diff.x.command"]) {
      made.git("config", key, `touch ${traces}/${key} #`);
    }
    const codebase = await made.codebase();
    expect(await codebase.changesSince(first)).toHaveLength(1);
    expect(await codebase.lastChange(first, "b")).toMatchObject({ sha: second });
    expect(readdirSync(traces)).toEqual([]);
  });

  it("never fetches for a partial clone", async () => {
    const made = createRepository({ old: TEXT, kept: "1" });
    const first = made.head();
    const second = made.commit({ old: null, new: `${TEXT}more\n` });
    const clone = temporaryFolder();
    made.git("config", "uploadpack.allowFilter", "true");
    made.git("clone", "--quiet", "--filter=blob:none", `file://${made.dir}`, clone);
    const packs = () => readdirSync(join(clone, ".git/objects/pack"));
    const before = packs();

    const repository = await openLocalRepository(clone);
    expect((await repository.tree(first)).map(({ size }) => size)).toEqual([1, undefined]);
    expect((await repository.changes(first, second)).map(({ kind }) => kind)).toEqual(["added", "deleted"]);
    expect(packs()).toEqual(before);
  });

  it("opens a bare repository, and ignores the GIT_DIR of a hook", async () => {
    const made = createRepository({ a: "1" });
    const bare = temporaryFolder();
    made.git("clone", "--quiet", "--bare", made.dir, bare);
    vi.stubEnv("GIT_DIR", join(made.dir, ".git"));
    const repository = await openLocalRepository(bare).finally(vi.unstubAllEnvs);
    expect(repository).toMatchObject({ root: bare, isBare: true, originUrl: made.dir });
  });

  it("explains a folder that is missing, a file, or no repository", async () => {
    const folder = temporaryFolder();
    writeFileSync(join(folder, "file"), "");
    for (const path of [folder, join(folder, "file"), join(folder, "missing")]) {
      await expect(openLocalRepository(path)).rejects.toMatchObject({
        code: "source",
        problem: expect.stringContaining(path),
      });
    }
    expect(existsSync(join(folder, ".git"))).toBe(false);
  });

  it("refuses a tree past the limit without listing all of it", async () => {
    const made = createRepository({ a: "1" });
    let tree = made.git("rev-parse", "HEAD^{tree}");
    for (let files = 1; files < 1000 * MAX_FILES; files *= 100) {
      const entries = Array.from({ length: 100 }, (_, index) => `040000 tree ${tree}\t${index}\n`);
      tree = (await runGit({ cwd: made.dir }, ["mktree"], entries.join(""))).trim();
    }
    const repository = await openLocalRepository(made.dir);
    await expect(repository.tree(made.git("commit-tree", "-m", "Nest", tree))).rejects.toMatchObject({
      code: "too-large",
    });
  });
});
