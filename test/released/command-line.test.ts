import { mkdirSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, describe, expect, it } from "vitest";
import { runHere } from "../cli/in-process.ts";
import { createAuthor, kindOf } from "../sandbox/author/author.ts";
import { startClaude } from "../sandbox/claude/server.ts";
import { git, importHistory, readFixture } from "./fixtures.ts";

const CORRECTION = "Invoices are never deleted.";
const PERSONS_PARAGRAPH = "Ask the finance team before touching `packages/billing/old.js`.";
/** One reference to correct and one to remove, as in the released `generate-created.json`. */
const FLAWS = "See [the kiln](SRC/kiln.js).\n\nGlazes are mixed in `src/missing.js`.";

const root = mkdtempSync(join(tmpdir(), "wikiwright-released-"));
const author = createAuthor();
const claude = await startClaude();
claude.answer(author);
claude.answer((request) => `${author(request)}\n\n${FLAWS}`, {
  when: (request) => kindOf(request) === "draft" && request.prompt.includes("project first."),
});

afterAll(async () => {
  await claude.close();
  rmSync(root, { recursive: true, force: true });
});

async function run(name: string, branch: string, args: string[]) {
  const folder = join(mkdtempSync(join(root, "checkout-")), name);
  mkdirSync(folder);
  git(folder, ["init", "--quiet", "--template="]);
  importHistory(folder, name);
  git(folder, ["checkout", "--quiet", "--force", branch]);
  const settings = { WIKI_DATA_DIR: join(root, "data"), ANTHROPIC_API_KEY: "any", ANTHROPIC_BASE_URL: claude.url };
  const { stdout, stderr, status } = await runHere([...args, "--json"], settings, folder);
  expect(stderr).toBe("");
  return { json: JSON.parse(stdout), status, read: (path: string) => readFileSync(join(folder, path), "utf8") };
}

/** Every key with its type, such as `.files[].path: string`. */
function keysOf(value: unknown, path = ""): string[] {
  if (Array.isArray(value)) return [`${path}: array`, ...value.flatMap((item) => keysOf(item, `${path}[]`))];
  if (value === null || typeof value !== "object") return [`${path}: ${value === null ? "null" : typeof value}`];
  return Object.entries(value).flatMap(([key, inner]) => keysOf(inner, `${path}.${key}`));
}

/** Keys may be added. Only `facts` must keep their values: the rest depend on prompts, ranking and prices. */
function expectCompatible(json: object, fixture: string, facts: string[]) {
  const released = JSON.parse(readFixture(`json/${fixture}.json`));
  const keys = keysOf(json);
  expect(keysOf(released).filter((key) => !keys.includes(key))).toEqual([]);
  expect(json).toMatchObject(Object.fromEntries(facts.map((key) => [key, released[key]])));
}

const REPORT_FACTS = ["outcome", "commit", "model", "summary", "changes", "pointedOut", "leftStale", "written"];

describe("the released JSON", () => {
  it("of snapshot", async () => {
    const { json } = await run("first", "main", ["snapshot"]);
    expectCompatible(json, "snapshot", ["commit", "tree"]);
    expect(json.files).toContainEqual(expect.objectContaining({ path: "src/kiln.js", mode: "full" }));
    expect(new Set(json.files.map(({ mode }) => mode))).toEqual(new Set(["full", "condensed"]));
    expect(json.skipped).toContainEqual(expect.objectContaining({ path: "package-lock.json", reason: "lock file" }));
  });

  it("of generate, creating a wiki", async () => {
    const { json, read } = await run("first", "main", ["generate"]);
    expectCompatible(json, "generate-created", REPORT_FACTS);
    expect(json.files).toMatchObject([{ path: "docs/WIKI.md", content: read("docs/WIKI.md") }]);
    expect(json.evidence).toMatchObject({ corrected: 1, removed: [{ text: "Glazes are mixed in src/missing.js." }] });
  });

  it("of generate, which finds the released deep wiki current", async () => {
    const { json } = await run("deep", "main", ["generate"]);
    expectCompatible(json, "generate-unchanged", [...REPORT_FACTS, "files", "usage"]);
  });

  it("of generate, which updates one page of it", async () => {
    const { json } = await run("deep", "changed", ["generate"]);
    expectCompatible(json, "generate-updated", REPORT_FACTS);
    const content = expect.stringMatching(/`MAILER_BATCH`.* is set to 7/);
    expect(json.files).toMatchObject([{ path: "docs/wiki/mailer.md", content }]);
  });

  it("of generate --no-model, which leaves that page stale", async () => {
    const { json } = await run("deep", "changed", ["generate", "--no-model"]);
    expectCompatible(json, "generate-left-stale", [...REPORT_FACTS, "files", "usage"]);
  });

  it("of generate --dry-run", async () => {
    const { json } = await run("deep", "changed", ["generate", "--dry-run"]);
    expectCompatible(json, "generate-dry-run", ["commit", "model", "uncovered"]);
    expect(json.pages).toMatchObject([
      { path: "docs/WIKI.md", action: "none", usd: 0 },
      { path: "docs/wiki/billing.md", action: "none", usd: 0 },
      { path: "docs/wiki/mailer.md", action: "edit", usd: json.usd },
    ]);
  });

  it("of check", async () => {
    const { json, status } = await run("deep", "changed", ["check"]);
    expectCompatible(json, "check", ["stale", "broken"]);
    expect(status).toBe(1);
  });
});

it("rewrites the bot's text in the released deep wiki, and keeps its correction and a person's paragraph", async () => {
  const earlier = claude.requests.length;
  const { json, read } = await run("deep", "main", ["generate", "--full"]);
  const pages = ["docs/WIKI.md", "docs/wiki/billing.md", "docs/wiki/mailer.md"];
  expect(json.files.map(({ path }) => path).sort()).toEqual(pages);
  expect(read("docs/wiki/billing.md")).toContain(`\n${PERSONS_PARAGRAPH}\n`);
  // The released page says "draft 13" in each of the bot's blocks, so one taken for a person's would still say it.
  expect(read("docs/wiki/billing.md")).not.toContain("says draft 13");
  expect(read("docs/WIKI.md")).toMatch(new RegExp(`^For .* ${CORRECTION}$`, "m"));
  expect(claude.requests.slice(earlier).some(({ prompt }) => prompt.includes(`Say: ${CORRECTION}`))).toBe(true);
});
