import { readdirSync, rmSync, truncateSync } from "node:fs";
import { join } from "node:path";
import { afterEach, describe, expect, it, vi } from "vitest";
import { openLocalRepository } from "../../src/code/git/local.ts";
import { openRemoteRepository } from "../../src/code/git/remote.ts";
import { recordGitCalls } from "../support/git-calls.ts";
import { createRepository, temporaryFolder } from "../support/repository.ts";

afterEach(() => {
  vi.unstubAllEnvs();
  vi.useRealTimers();
});

const AWKWARD = ["#", "a.b", "a/#\n", "a/b/c d", "a/b0", "a0", "z/a/b/c", "é/\t"];
const awkwardFiles = (text: string) => Object.fromEntries(AWKWARD.map((path) => [path, `${text} ${path}`]));

describe("git's batch commands", () => {
  it.each(["sha1", "sha256"])("list a tree exactly as ls-tree does, with %s ids", async (objectFormat) => {
    const made = createRepository(awkwardFiles("one"), { objectFormat });
    const blob = made.git("rev-parse", "HEAD:a0");
    const special = [`100755,${blob},a/run`, `120000,${blob},link`, `160000,${made.head()},z/module`];
    made.git("update-index", "--add", ...special.flatMap((entry) => ["--cacheinfo", entry]));
    made.git("commit", "--quiet", "--message", "Add other kinds");
    const tree = await (await openLocalRepository(made.dir)).tree(made.head());
    const listed = tree.map(({ mode, blobId, size = "-", path }) => `${mode} ${blobId} ${size}\t${path}\0`);
    expect(listed.join("")).toBe(made.git("ls-tree", "-rlz", "HEAD").replace(/ (?:blob|commit) (\w+) +/g, " $1 "));
  });

  it("serve any number of commits with three processes, and keep concurrent answers apart", async () => {
    const made = createRepository(awkwardFiles("one"));
    const commits = [made.head(), made.commit(awkwardFiles("two")), made.commit({ "#": null, moved: "two #" })];
    const head = made.commit({});
    const repository = await openLocalRepository(made.dir);
    const gitCalls = recordGitCalls();
    vi.stubEnv("PATH", gitCalls.path);
    const calls = await gitCalls.during(async () => {
      const [all, moved, none] = await Promise.all(commits.map((commit) => repository.changes(commit, head)));
      expect(all.filter(({ kind }) => kind === "modified").map(({ path }) => path)).toEqual(AWKWARD.slice(1));
      expect([moved, none]).toEqual([[{ kind: "renamed", oldPath: "#", path: "moved" }], []]);
      const trees = await Promise.all(commits.map((commit) => repository.tree(commit)));
      const blobs = await Promise.all(trees.map(([{ blobId }]) => repository.readBlobs([blobId])));
      expect(blobs.map((one) => String([...one.values()]))).toEqual(["one #", "two #", "two a.b"]);
      expect(await repository.committedAt(head)).toEqual(new Date(1_700_000_240_000));
    });
    expect(calls.sort()).toEqual(["cat-file", "cat-file", "diff-tree"]);
  });

  it("end when idle, and start again when asked", async () => {
    const made = createRepository({ a: "one" });
    const repository = await openLocalRepository(made.dir);
    const gitCalls = recordGitCalls();
    vi.stubEnv("PATH", gitCalls.path);
    vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
    const id = await repository.treeId(made.head());
    vi.runAllTimers();
    const calls = await gitCalls.during(async () => expect(await repository.treeId(made.head())).toBe(id));
    expect(calls).toEqual(["cat-file"]);
  });

  it.each(["HEAD^{tree}", "HEAD:a"])("do not take the loss of %s for an empty folder", async (name) => {
    const made = createRepository({ "a/b": "one" });
    const [first, head] = [made.head(), made.commit({ "a/b": "two" })];
    rmSync(join(made.dir, ".git/objects", made.git("rev-parse", name).replace(/^../, "$&/")));
    const repository = await openLocalRepository(made.dir);
    await expect(repository.tree(head)).rejects.toThrow(/damaged/);
    await expect(repository.changes(first, head)).rejects.toThrow(/damaged/);
  });

  it("do not take a file in a damaged older pack for one that was too large to fetch", async () => {
    const made = createRepository({ kept: "one", other: "1" });
    made.git("config", "uploadpack.allowFilter", "true");
    const cacheDir = temporaryFolder();
    const open = () => openRemoteRepository({ cloneUrl: made.dir, cacheDir });
    await (await open()).resolve("HEAD");
    const packs = join(cacheDir, "git/objects/pack");
    const older = readdirSync(packs).filter((name) => name.endsWith(".pack"));
    const head = made.commit({ other: "22" });
    await (await open()).resolve("HEAD");
    for (const name of older) truncateSync(join(packs, name), 40);
    expect((await (await open()).tree(head)).map(({ size }) => size)).toEqual([3, 2]);
  });
});
