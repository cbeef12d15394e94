import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterEach, beforeEach, describe, expect, it } from "vitest";
import { type Claude, startClaude } from "../sandbox/claude/server.ts";
import { temporaryFolder } from "../support/repository.ts";
import { shortlink } from "../wiki/fixture.ts";
import { runHere } from "./in-process.ts";
import { runCli } from "./run-cli.ts";

const ANSWER = readFileSync("fixtures/answers/shortlink.model-written.md", "utf8");
let claude: Claude;
beforeEach(async () => {
  claude = await startClaude();
  claude.answer(ANSWER);
});
afterEach(() => claude.close());

function checkout(start = runHere) {
  const repository = shortlink();
  repository.git("remote", "add", "origin", "git@github.com:example/shortlink.git");
  const settings = { WIKI_DATA_DIR: temporaryFolder(), ANTHROPIC_API_KEY: "key", ANTHROPIC_BASE_URL: claude.url };
  const wikiPath = join(repository.dir, "docs/WIKI.md");
  return {
    ...repository,
    wikiPath,
    wiki: () => readFileSync(wikiPath, "utf8"),
    run: (args, variables = {}) => start(args, { ...settings, ...variables }, repository.dir),
  };
}

describe("generate", () => {
  it("writes a verified wiki, quietly, and then leaves it alone", async () => {
    const { run, wiki, head } = checkout(runCli);
    const first = await run(["generate"]);
    expect(first).toMatchObject({ status: 0, stderr: "", stdout: expect.stringMatching(/0 corrected, 0 removed/) });
    const written = wiki();
    expect(written).toContain(`https://github.com/example/shortlink/blob/${head()}/src/links/service.js#L`);

    expect(JSON.parse((await run(["generate", "--json"])).stdout)).toMatchObject({ outcome: "unchanged", files: [] });
    expect((await run(["generate", "--stdout"])).stdout).toBe(written);
    expect(await run(["check"])).toMatchObject({ status: 0 });
    expect(claude.requests).toHaveLength(1);
  });

  it("pays once for a snapshot, and again for --full", async () => {
    const { run, wikiPath } = checkout();
    await run(["generate", "--stdout"]);
    expect(existsSync(wikiPath)).toBe(false);
    await run(["generate"]);
    expect(claude.requests).toHaveLength(1);
    await run(["generate", "--full"]);
    expect(claude.requests).toHaveLength(2);
  });

  it("resumes a --full that failed, and starts the next one afresh", async () => {
    const { run } = checkout();
    const hasRead = ({ toolResults }) => toolResults.length > 0;
    claude.answer({ tools: [{ name: "list_files", input: {} }] }, { when: (request) => !hasRead(request) });
    claude.fault("refusal", { when: hasRead });
    expect(await run(["generate", "--full"])).toMatchObject({ status: 2 });
    await run(["generate", "--full"]);
    await run(["generate", "--full"]);
    // Reading and the refusal; then the page and its recheck; then all but the refusal again.
    expect(claude.requests.map(hasRead)).toEqual([false, true, true, true, false, true, true]);
  });

  it("names both ways forward without a key, though a dry run needs none", async () => {
    const { run, wikiPath } = checkout();
    const refused = await run(["generate"], { ANTHROPIC_API_KEY: "" });
    expect(refused).toMatchObject({ status: 2, stdout: "", stderr: expect.stringMatching(/API_KEY.*--no-model/s) });
    const plan = JSON.parse((await run(["generate", "--dry-run", "--json"], { ANTHROPIC_API_KEY: "" })).stdout);
    expect(plan.pages).toMatchObject([{ path: "docs/WIKI.md", action: "write" }]);
    expect(plan.usd).toBeGreaterThan(0);
    expect(existsSync(wikiPath)).toBe(false);
  });

  it.each([
    ["max_tokens", {}, "max_tokens"],
    [undefined, { WIKI_MAX_RUN_USD: "0.01" }, "WIKI_MAX_RUN_USD"],
  ])("writes nothing after %s %j", async (fault, variables, message) => {
    const { run, wikiPath } = checkout();
    if (fault) claude.fault(fault);
    expect(await run(["generate"], variables)).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
    expect(existsSync(wikiPath)).toBe(false);
  });

  it("reads code from the commit and settings from the working tree", async () => {
    const { run, dir } = checkout();
    writeFileSync(join(dir, "src/links/code.js"), "export function uncommitted() {}\n");
    writeFileSync(join(dir, ".github/wiki.yaml"), Buffer.from("\uFEFFpath: Über.md\r\n", "utf16le"));
    await run(["generate", "src", "--no-model"]);
    expect(readFileSync(join(dir, "Über.md"), "utf8")).toContain("makeCode");
    expect(claude.requests).toEqual([]);
  });

  it("writes through no symlink", async () => {
    const { run, dir } = checkout();
    const outside = temporaryFolder();
    symlinkSync(outside, join(dir, "docs"));
    expect(await run(["generate"])).toMatchObject({ status: 2, stderr: expect.stringContaining("docs is a symlink") });
    expect(readdirSync(outside)).toEqual([]);
  });

  it("keeps what a person saves while the model is writing", async () => {
    const { run, dir, wikiPath, wiki } = checkout();
    claude.answer(() => {
      mkdirSync(join(dir, "docs"));
      writeFileSync(wikiPath, "Mine.\n");
      return ANSWER;
    });
    expect(await run(["generate"])).toMatchObject({ status: 2, stderr: expect.stringContaining("changed during") });
    expect(wiki()).toBe("Mine.\n");
  });
});

it("check tells a missing wiki from a stale one", async () => {
  const { run, commit } = checkout();
  expect(await run(["check"])).toMatchObject({ status: 2, stderr: expect.stringContaining("no wiki at docs/WIKI.md") });
  await run(["generate"]);
  commit({ "src/http/rate-limiter.js": null });
  const { status, stdout } = await run(["check", "--json"]);
  expect(status).toBe(1);
  expect(JSON.parse(stdout).stale[0].reasons.join()).toContain("rate-limiter.js");
  expect(JSON.parse(stdout).broken[0].reference).toContain("rate-limiter.js");
});

it("snapshot shows exactly what the prompt gets, at any ref", async () => {
  const { run, commit, head } = checkout();
  const first = head();
  await run(["generate", "--stdout"]);
  commit({ "src/later.js": "export const later = 1;\n" });
  const snapshot = JSON.parse((await run(["snapshot", "--json", "--ref", first])).stdout);
  expect(snapshot.commit).toBe(first);
  expect(snapshot.tree).toContain("src/main.js");
  expect(snapshot.files.filter(({ content }) => !claude.requests[0].prompt.includes(content))).toEqual([]);
});

it("ask prints an answer that cannot drive the terminal", async () => {
  claude.answer("By \u001b[2J[`makeCode`](src/links/code.js#L6-L8).");
  const { stdout } = await checkout().run(["ask", "How are codes made?"]);
  expect(stdout).toContain("[`makeCode`](src/links/code.js#L6-L8)");
  expect(stdout).not.toContain("\u001b");
});

it.each([
  [["--version"], 0],
  [["generate", "--help"], 0],
  [["generate", "--fast"], 2],
  [["genrate"], 2],
  [["snapshot", "./missing"], 2],
  [["snapshot", "--ref", "missing"], 2],
])("%j exits with %i and no stack trace", async (args, status) => {
  expect(await checkout(runCli).run(args)).toMatchObject({ status, stderr: expect.not.stringContaining("    at ") });
});
