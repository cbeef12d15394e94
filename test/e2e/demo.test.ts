import { execFile, execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readdirSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { afterAll, describe, expect, it, onTestFinished } from "vitest";
import { createAuthor } from "../sandbox/author/author.ts";
import { startClaude } from "../sandbox/claude/server.ts";
import { createRepository } from "../support/repository.ts";
import { shortlink } from "./support/shortlink.ts";

const root = mkdtempSync(join(tmpdir(), "wikiwright-demo-"));
afterAll(() => rmSync(root, { recursive: true, force: true }));

function demo(path, settings = {}) {
  const env = { PATH: process.env.PATH, INIT_CWD: root, TMPDIR: root, ...settings };
  return promisify(execFile)(process.execPath, ["--import", "tsx", "test/sandbox/demo.ts", path], { env });
}

function changeTimes(dir) {
  return readdirSync(dir, { recursive: true }).map((path) => [path, statSync(join(dir, path)).ctimeMs]);
}

describe("the demo", { timeout: 600_000 }, () => {
  const origin = createRepository(shortlink());

  it("opens its pull request on a shallow, detached clone, writes nothing to it, and leaves nothing behind", async () => {
    origin.commit({ "NOTES.txt": "A second commit.\n" });
    const clone = join(root, "my clone");
    execFileSync("git", ["clone", "--quiet", "--depth=1", `file://${origin.dir}`, clone]);
    execFileSync("git", ["-C", clone, "checkout", "--quiet", "--detach"]);
    const before = changeTimes(clone);

    const { stdout, stderr } = await demo("my clone/src");
    expect(stdout).toMatch(
      /ANTHROPIC_API_KEY is not set.*Check run.*Pull request #1.*docs\/WIKI\.md.*## Architecture/s,
    );
    expect(stdout).toMatch(
      /Pushing a change: (\w+) becomes .*Pull request #2.*\n\+ [^\n]*\1V2.*No model wrote this page/s,
    );
    expect(stdout).not.toMatch(/127\.0\.0\.1|wikiwright:/);
    expect(stderr).toBe("");
    expect(changeTimes(clone)).toEqual(before);
    expect(readdirSync(root).filter((name) => name.startsWith("wikiwright"))).toEqual([]);
  });

  it("uses Claude when a key is set, and says so", async () => {
    const claude = await startClaude();
    onTestFinished(claude.close);
    claude.answer(createAuthor());
    const { stdout } = await demo(origin.dir, { ANTHROPIC_API_KEY: "any", ANTHROPIC_BASE_URL: claude.url });
    expect(stdout).toMatch(/Written by +Claude.*`CODE_LENGTH` \(src\/links\/code\.js:3\) is set to 8/s);
  });

  it("says what is wrong with a folder that is not a repository", async () => {
    mkdirSync(join(root, "plain"));
    const failure = { code: 2, stderr: expect.stringContaining("is not a git repository") };
    await expect(demo("plain", { GIT_CEILING_DIRECTORIES: root })).rejects.toMatchObject(failure);
  });
});
