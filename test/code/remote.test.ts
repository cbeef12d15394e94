import {
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  truncateSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { openRemoteRepository } from "../../src/code/git/remote.ts";
import { serveRepository } from "../support/git-server.ts";
import { createRepository, temporaryFolder } from "../support/repository.ts";
import { noise } from "../support/secrets.ts";

function createRemote(files = {}, options = {}) {
  const made = createRepository({ "a.txt": "one", ...files }, options);
  made.git("config", "uploadpack.allowFilter", "true");
  const cacheDir = temporaryFolder();
  const open = (more = {}) => openRemoteRepository({ cloneUrl: made.dir, cacheDir, ...more });
  return { ...made, cacheDir, open };
}

async function readHead(repository) {
  const [entry] = await repository.tree(await repository.resolve("HEAD"));
  return String((await repository.readBlobs([entry.blobId])).get(entry.blobId));
}

const filesUnder = (folder: string) =>
  readdirSync(folder, { recursive: true })
    .map((name) => join(folder, String(name)))
    .filter((path) => statSync(path).isFile());

describe("a remote repository", () => {
  it.each(["sha1", "sha256"])("resolves refs as they are now, with %s ids", async (objectFormat) => {
    const remote = createRemote({}, { objectFormat });
    const first = remote.head();
    remote.git("tag", "--annotate", "--message", "Release", "v1");
    remote.git("update-ref", "refs/heads/-x", first);
    const repository = await remote.open({ cloneUrl: `file://${remote.dir}` });
    expect(await repository.resolve("HEAD")).toBe(first);

    const second = remote.commit({ "a.txt": "two" });
    expect(await repository.resolve("refs/heads/main")).toBe(second);
    expect(await readHead(repository)).toBe("two");
    for (const ref of ["v1", "-x", first, first.slice(0, 10)]) expect(await repository.resolve(ref)).toBe(first);
    for (const ref of ["nope", "ma*", "--upload-pack=x", first.replace(/./g, "1")])
      expect(await repository.resolve(ref)).toBeUndefined();
  });

  it("finds nothing in an empty repository", async () => {
    const remote = createRemote();
    remote.git("update-ref", "-d", "refs/heads/main");
    expect(await (await remote.open()).resolve("HEAD")).toBeUndefined();
  });

  it.each([
    ["true", undefined],
    ["false", 2_000_000],
  ])("reads without the network once fetched (server filters: %s)", async (allowFilter, size) => {
    const remote = createRemote({ "big.txt": "x".repeat(2_000_000) });
    remote.git("config", "uploadpack.allowFilter", allowFilter);
    const server = await serveRepository(remote.dir);
    const repository = await remote.open({ cloneUrl: server.url });
    await repository.resolve("HEAD");
    server.requests.length = 0;

    const tree = await (await remote.open({ cloneUrl: server.url })).tree(remote.head());
    expect(tree.map((entry) => entry.size)).toEqual([3, size]);
    expect((await repository.readBlobs(tree.map((entry) => entry.blobId))).size).toBe(size ? 2 : 1);
    expect(server.requests).toEqual([]);
  });

  it("deepens for history, and only then", async () => {
    const remote = createRemote();
    const base = remote.head();
    const touched = remote.commit({ "b.txt": "1" }, "Add b");
    const commits = Array.from({ length: 20 }, (_, index) => remote.commit({ "a.txt": `${index}` }));
    const head = remote.head();
    remote.git("checkout", "--quiet", "-b", "side", touched);
    const side = remote.commit({ "c.txt": "1" });

    const repository = await remote.open();
    await repository.resolve("main");
    expect(readFileSync(join(remote.cacheDir, "git/shallow"), "utf8")).toBe(`${commits[17]}\n`);
    expect(await repository.firstParents(head, 3)).toEqual([commits[18], commits[17], commits[16]]);
    expect(await repository.mergeBase(head, side)).toBe(touched);
    expect(await repository.log(base, head, ["b.txt"])).toMatchObject([{ sha: touched, parents: [base] }]);
    expect(await repository.log(head, side)).toMatchObject([{ sha: side }]);
  });

  it("serves several readers of one folder at once", async () => {
    const remote = createRemote();
    const repositories = await Promise.all([remote.open(), remote.open(), remote.open()]);
    expect(await Promise.all(repositories.map(readHead))).toEqual(["one", "one", "one"]);
  });

  it("lets two readers outlive the loss of their folder, without undoing each other's repair", async () => {
    const remote = createRemote();
    const commits = [remote.head(), remote.commit({ "a.txt": "three" })];
    const readers = await Promise.all(commits.map(() => remote.open()));
    const readAll = () =>
      Promise.all(readers.map(async (reader, index) => (await reader.tree(commits[index]))[0].size));
    await readAll();
    // Who repairs first is a race, so it is run several times.
    for (let round = 0; round < 5; round++) {
      rmSync(remote.cacheDir, { recursive: true });
      expect(await readAll()).toEqual([3, 5]);
    }
  });

  const DAMAGE = {
    "locks left by a killed process"(gitDir: string) {
      writeFileSync(join(gitDir, "shallow.lock"), "");
      mkdirSync(`${gitDir}.lock`);
      utimesSync(`${gitDir}.lock`, 0, 0);
    },
    "a truncated pack"(gitDir: string) {
      for (const path of filesUnder(gitDir).filter((name) => name.endsWith(".pack"))) truncateSync(path, 40);
    },
    "a lost shallow list": (gitDir: string) => rmSync(join(gitDir, "shallow"), { force: true }),
    "a garbled configuration": (gitDir: string) => writeFileSync(join(gitDir, "config"), "[["),
    eviction: (gitDir: string) => rmSync(join(gitDir, ".."), { recursive: true }),
  };

  it.each(Object.keys(DAMAGE))("heals after %s, in the middle of a run and before the next", async (damage) => {
    const remote = createRemote();
    remote.commit({ "a.txt": "two" });
    const running = await remote.open();
    const [{ blobId }] = await running.tree(remote.head());
    DAMAGE[damage](join(remote.cacheDir, "git"));
    expect(String((await running.readBlobs([blobId])).get(blobId))).toBe("two");

    if (!damage.startsWith("locks")) DAMAGE[damage](join(remote.cacheDir, "git"));
    remote.commit({ "a.txt": "three" });
    expect(await readHead(await remote.open())).toBe("three");
  });

  it("sends the token with every request, and writes it nowhere", async () => {
    const remote = createRemote();
    const server = await serveRepository(remote.dir);
    const token = noise(40);
    const basic = Buffer.from(`x-access-token:${token}`).toString("base64");
    await readHead(await remote.open({ cloneUrl: server.url, token: async () => token }));
    expect(new Set(server.requests.map((request) => request.headers.authorization))).toEqual(
      new Set([`Basic ${basic}`]),
    );
    const stored = filesUnder(remote.cacheDir).map((path) => readFileSync(path, "latin1"));
    expect(stored.filter((text) => text.includes(token) || text.includes(basic))).toEqual([]);
  });

  it("does not follow a redirect with the token", async () => {
    const remote = createRemote();
    const elsewhere = await serveRepository(remote.dir);
    const server = await serveRepository(remote.dir, (request, response) =>
      response.writeHead(301, { location: new URL(request.url ?? "", elsewhere.url).href }).end(),
    );
    const repository = await remote.open({ cloneUrl: server.url, token: async () => noise(40) });
    await expect(repository.resolve("HEAD")).rejects.toMatchObject({ code: "source", retryAfterSeconds: undefined });
    expect(elsewhere.requests).toEqual([]);
  });

  it.each([
    [503, 15],
    [429, 15],
    [401, 15],
    [403, undefined],
    [404, undefined],
  ])("explains a %i, keeps the cache, and does not take a commit for gone", async (status, retryAfterSeconds) => {
    const remote = createRemote();
    const cached = await (await remote.open()).resolve("HEAD");
    const server = await serveRepository(remote.dir, (_, response) => response.writeHead(status).end());
    const repository = await remote.open({ cloneUrl: server.url });
    for (const ref of ["HEAD", remote.commit({ "a.txt": "two" })]) {
      await expect(repository.resolve(ref)).rejects.toMatchObject({ code: "source", retryAfterSeconds });
    }
    expect(await repository.resolve(cached ?? "")).toBe(cached);
  });

  it("stops a stalled fetch when told to", async () => {
    const remote = createRemote();
    const controller = new AbortController();
    const reason = new Error("Enough");
    const server = await serveRepository(remote.dir, () => !controller.abort(reason));
    const repository = await remote.open({ cloneUrl: server.url, signal: controller.signal });
    await expect(repository.resolve(remote.head())).rejects.toBe(reason);
    expect(await readHead(await remote.open())).toBe("one");
  });
});
