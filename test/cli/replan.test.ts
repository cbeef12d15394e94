import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, it, onTestFinished, vi } from "vitest";
import { startClaude } from "../sandbox/claude/server.ts";
import { createRepository } from "../support/repository.ts";
import { runInProcess } from "./in-process.ts";

const FILES = {
  "package.json": '{ "name": "shop", "workspaces": ["packages/*"] }',
  "packages/api/package.json": '{ "name": "api" }',
  "packages/api/index.js": "export function serve(port) {\n  return port;\n}\n",
  "packages/mail/package.json": '{ "name": "mail" }',
  "packages/mail/index.js": "export function send(letter) {\n  return letter;\n}\n",
};
const PLAN = [
  { title: "Serving", purpose: "All of it.", weight: 1, sections: ["Basics", "Settings"], paths: ["packages"] },
];

it("generate --replan has the model choose a deep wiki's pages anew, and refuses a wiki of one page", async () => {
  const claude = await startClaude();
  onTestFinished(() => claude.close());
  for (const name of ["WIKI_MODEL", "WIKI_PROVIDER"]) vi.stubEnv(name, undefined);
  let pages = PLAN;
  claude.answer(({ system, prompt }) => {
    if (system.startsWith("You plan")) return JSON.stringify({ pages });
    const sections = prompt.match(/^## .*/gm).map((heading) => `${heading}\n\nSee [it](packages/api/index.js#L1).`);
    return ["# Page", "It does one job.", ...sections].join("\n\n");
  });
  vi.stubEnv("ANTHROPIC_API_KEY", "key");
  vi.stubEnv("ANTHROPIC_BASE_URL", claude.url);
  const { dir, commit } = createRepository(FILES);
  const replan = () => runInProcess("generate", "--replan", dir);
  expect(await replan()).toMatchObject({ status: 2, stderr: expect.stringContaining("depth: deep") });

  commit({ ".github/wiki.yml": "depth: deep\n" });
  await runInProcess("generate", dir);
  expect(readdirSync(join(dir, "docs/wiki"))).toContain("serving.md");
  pages = [{ ...PLAN[0], title: "Selling" }];
  expect(await replan()).toMatchObject({ status: 0, stdout: expect.stringMatching(/Removed .*serving\.md/) });
  expect(readdirSync(join(dir, "docs/wiki"))).toContain("selling.md");
});
