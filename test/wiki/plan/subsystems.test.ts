import { describe, expect, it } from "vitest";
import { configuredSubsystems } from "../../../src/wiki/plan/pages/configured.ts";
import { discoverSubsystems } from "../../../src/wiki/plan/pages/discover.ts";
import { labelFolders } from "../../../src/wiki/plan/pages/names.ts";
import { createRepository } from "../../support/repository.ts";

const code = (lines) => "export const value = compute(1, 2, 3);\n".repeat(lines);
const workspace = (name, lines) => ({
  [`packages/${name}/package.json`]: JSON.stringify({ name }),
  [`packages/${name}/src/index.js`]: code(lines),
});
const slugs = (subsystems) => subsystems.map(({ slug }) => slug);
const discover = async (repository, known = []) => discoverSubsystems(await repository.codebase(), new Set(known));

describe("discovery", () => {
  it("groups the packages past the cap, and gives every file one page", async () => {
    const names = Array.from({ length: 45 }, (_, index) => `p${index}`);
    const files = Object.assign({}, ...names.map((name, index) => workspace(name, 100 - index)));
    const subsystems = await discover(createRepository(files));
    expect(subsystems).toHaveLength(17);
    expect(subsystems.at(-1).paths).toEqual(names.slice(16).map((name) => `packages/${name}`));
    for (const path of Object.keys(files)) expect(subsystems.filter(({ covers }) => covers(path))).toHaveLength(1);
  });

  it("cuts a repository without packages by its folders, leaving tests out", async () => {
    const files = {
      "src/http/a.js": code(50),
      "src/store/a.js": code(40),
      "src/main.js": code(9),
      "test/a.js": code(90),
    };
    expect(slugs(await discover(createRepository(files)))).toEqual(["src", "http", "store"]);
  });

  it("keeps its pages as sizes shift, and follows packages that come and go", async () => {
    const repository = createRepository({ ...workspace("api", 50), ...workspace("cli", 50), ...workspace("old", 50) });
    const first = slugs(await discover(repository));
    expect(first).toEqual(["api", "cli", "old"]);
    repository.commit({
      ...workspace("api", 2000),
      ...workspace("cli", 1),
      ...workspace("web", 50),
      "packages/old": null,
    });
    expect(slugs(await discover(repository, first))).toEqual(["api", "cli", "web"]);
  });
});

it("gives folders short names that never collide", () => {
  const folders = ["web", "packages/web", "Web", "lib/src/main/java/com/acme/shop/cart", "a/lib/a/b", "日本語", "[]"];
  const labels = labelFolders(folders);
  expect(folders.map((folder) => labels.get(folder).slug)).toEqual([
    "web-2",
    "packages-web",
    "web",
    "shop-cart",
    "a-b",
    "日本語",
    "page",
  ]);
});

describe("configured pages", () => {
  const repository = createRepository({ "src/http/a.js": code(1), "src/b.js": code(1) });

  it("take folders or globs, the first match winning", async () => {
    const pages = [
      { title: "HTTP / API", paths: ["./src/http/"] },
      { title: "Gone", paths: ["lib"] },
      { title: "../Rest", paths: ["src/**"] },
    ];
    const subsystems = configuredSubsystems(pages, await repository.codebase());
    expect(slugs(subsystems)).toEqual(["http-api", "rest"]);
    expect(subsystems.map(({ covers }) => covers("src/http/a.js"))).toEqual([true, false]);
  });

  it("are refused when none matches", async () => {
    const codebase = await repository.codebase();
    expect(() => configuredSubsystems([{ title: "Gone", paths: ["lib"] }], codebase)).toThrow("No entry of pages");
  });
});
