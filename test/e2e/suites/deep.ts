import { describe, expect, it } from "vitest";
import { BRANCH, WIKI } from "../support/project.ts";
import { statedValue } from "../support/shortlink.ts";
import { world } from "./world.ts";

const PACKAGES = ["billing", "mailer", "search"];
const PAGES = PACKAGES.map((name) => `docs/wiki/${name}.md`);
/** Long enough for the provider to cache the prefix that all pages share. */
const README = `# Shop\n\n${"The shop is split into packages, each of which is released by itself.\n".repeat(80)}`;

function packageFiles(name) {
  const constants = ["BATCH", "LIMIT", "RETRIES", "SLOTS", "WAIT"].map(
    (word) => `const ${name.toUpperCase()}_${word} = 5;`,
  );
  return {
    [`packages/${name}/package.json`]: `{\n  "name": "${name}",\n  "main": "index.js"\n}\n`,
    [`packages/${name}/index.js`]: `${constants.join("\n\n")}\n\nexport function ${name}() {\n  return 1;\n}\n`,
  };
}

const deep = { config: "depth: deep", files: Object.assign({ "README.md": README }, ...PACKAGES.map(packageFiles)) };
const removal = (name) => Object.fromEntries(Object.keys(packageFiles(name)).map((path) => [path, null]));

describe.concurrent("a deep wiki", () => {
  it("has a linked page for each planned topic, written with the shared prefix cached", async () => {
    const project = await world.proposed(deep);
    const paths = project.repository.changedPaths(project.pull);
    expect(paths).toEqual(expect.arrayContaining([WIKI, ...PAGES]));
    for (const path of paths.filter((one) => one !== WIKI)) {
      expect(project.proposal).toContain(`(${path.replace("docs/", "")})`);
      expect(project.repository.read(path, BRANCH)).toContain("(../WIKI.md)");
      expect(project.check.output.summary).toContain(path);
    }
    const readers = project.prompts.filter(({ usage }) => usage.cache_read_input_tokens > 0);
    expect(project.prompts).toHaveLength(paths.length + 1);
    expect(readers).toHaveLength(paths.length - 1);
  });

  it("updates only the changed package's page and the front page", async () => {
    const project = await world.merged(deep);
    const change = (text) => text.replace("MAILER_LIMIT = 5", "MAILER_LIMIT = 7");
    await project.expectRun("published", () => project.edit("packages/mailer/index.js", change));
    expect(project.repository.changedPaths(project.pull).filter((path) => path !== WIKI)).toEqual([PAGES[1]]);
    expect(statedValue(project.repository.read(PAGES[1], BRANCH), "MAILER_LIMIT")).toBe(7);
  });

  it("drops a removed package's page, unless a person wrote in it", async () => {
    const project = await world.merged(deep);
    const { repository } = project;
    await project.run(() => project.edit(PAGES[0], (page) => `${page}\nAsk the finance team first.\n`));
    await project.expectRun("published", () => repository.push({ ...removal("billing"), ...removal("mailer") }));
    expect(repository.read(PAGES[0], BRANCH)).toContain("Ask the finance team first.");
    expect(repository.read(PAGES[1], BRANCH)).toBeUndefined();
    expect(project.proposal).not.toContain("wiki/mailer.md");
  });

  it("does not pay again for finished pages when one page fails", async () => {
    const project = world.project(deep);
    const isSearchPage = (request) => project.isMyPrompt(request) && /^# search$/im.test(request.prompt);
    const fault = world.claude.fault("refusal", { when: isSearchPage });
    await project.expectRun("failed", () => world.github.install(project.repository));
    await project.command("/wiki update");
    expect(fault.hits).toBe(1);
    expect(project.prompts).toHaveLength(project.repository.changedPaths(project.pull).length + 2);
  });
});
