import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { labelFolders, subsystemsBySlug } from "../../../src/wiki/plan/pages/by-slug.ts";
import { configuredSubsystems } from "../../../src/wiki/plan/pages/configured.ts";
import { planSubsystems } from "../../../src/wiki/plan/pages/discover.ts";
import { isSignificant } from "../../../src/wiki/plan/pages/subsystem.ts";
import { createRepository } from "../../support/repository.ts";

/** Only what a plan reads of a codebase. Each file is its size in KB, then the files that it imports. */
function project(sources: Record<string, [number, ...string[]]>, packages: string[] = []) {
  const entries = Object.entries(sources);
  return {
    files: new Map(entries.map(([path, [size]]) => [path, { path, role: "source", size: size * 1024 }])),
    imports: async () => new Map(entries.map(([path, [, ...imports]]) => [path, imports])),
    manifests: async () => packages.map((folder) => ({ folder, entryPoints: [] })),
  };
}

const each = (names, filesOf) => Object.assign({}, ...names.map(filesOf));
const numbered = (stem, count) => Array.from({ length: count }, (_, index) => `${stem}${index}`);
const slugs = (subsystems) => subsystems.map(({ slug }) => slug);
const discover = (codebase, known = []) =>
  known.length > 0 ? subsystemsBySlug(codebase, new Set(known)) : planSubsystems(codebase);
const plan = async (codebase, known?) => (await discover(codebase, known)).map(({ title, paths }) => [title, ...paths]);

describe("source that deserves a page", () => {
  const deserves = (path) => isSignificant({ path, role: "source", size: 100 });

  it.each([
    "shop-sample/src/main/java/Main.java",
    "shop/migrations/0001_initial.py",
    "db/migrate/20240101_create_users.rb",
    "app/alembic/versions/e2412789c190_add_items.py",
    "src/main/resources/db/postgres/schema.sql",
    "internal/ui/static/js/app.js",
    "core/testing/src/main/kotlin/Rule.kt",
    "core/screenshot-testing/src/main/kotlin/Helper.kt",
    "packaging/debian/build.sh",
    "src/types/ws.d.ts",
  ])("is not %s", (path) => expect(deserves(path)).toBe(false));

  it.each([
    "src/main/java/org/acme/samples/clinic/Owner.java",
    "django/db/migrations/executor.py",
    "alembic/command.py",
    "src/middleware/static/index.ts",
    "src/flask/testing.py",
    "tools/browser.py",
    "nvm.sh",
  ])("is %s", (path) => expect(deserves(path)).toBe(true));
});

describe("a new plan", () => {
  const ADAPTERS = ["stripe", "paypal", "adyen", "square", "klarna", "mollie", "wise", "payu", "zip"];

  it("starts at the core, keeps adapters on one page, and gives none to migrations or assets", async () => {
    const codebase = project({
      "shop/app.py": [30, "shop/http_api/routes.py"],
      "shop/http_api/routes.py": [20, "shop/storage/orders.py"],
      "shop/storage/orders.py": [40],
      "shop/migrations/0001_initial.py": [300],
      "static/js/charts.js": [300],
      "shop/provider/base.py": [2],
      ...each(ADAPTERS, (name) => ({ [`shop/provider/${name}/client.py`]: [12, "shop/provider/base.py"] })),
    });
    expect(await plan(codebase)).toEqual([
      ["Core", "shop"],
      ["Storage", "shop/storage"],
      ["HTTP API", "shop/http_api"],
      ["Providers", "shop/provider"],
    ]);
  });

  it.each([
    ["adapter-", ["Adapter packages", "packages/adapter-*/**"]],
    ["", ["Adyen, klarna and similar modules", "packages"]],
  ])("finds look-alike packages named %j among the others", async (prefix, page) => {
    const folders = ADAPTERS.map((name) => `packages/${prefix}${name}`);
    const adapters = each(folders, (folder) => ({ [`${folder}/src/index.ts`]: [8, "packages/engine/src/index.ts"] }));
    const codebase = project({ "packages/engine/src/index.ts": [20], ...adapters }, ["packages/engine", ...folders]);
    expect(await plan(codebase)).toEqual([["Engine", "packages/engine"], page]);
  });

  it("does not take an application's few domains for look-alikes", async () => {
    const domains = ["billing", "catalog", "orders", "users"];
    const codebase = project(each(domains, (name) => ({ [`shop/${name}/views.py`]: [10] })));
    expect(slugs(await discover(codebase))).toEqual(domains);
  });

  it("does not take a folder for look-alikes when they are the lesser part of it", async () => {
    const codebase = project({
      "src/store/rows.ts": [45],
      "src/router/match.ts": [45],
      ...each(numbered("src/router/part", 5), (name) => ({ [`${name}/index.ts`]: [1] })),
    });
    expect(slugs(await discover(codebase))).toEqual(["router", "store"]);
  });

  it("gives a small heart its pages beside a large front end, and none to a UI kit or hooks", async () => {
    const screens = each(numbered("web/src/screens/screen", 30), (name) => ({
      [`${name}.tsx`]: [20, "web/src/components/ui/part0.tsx", "web/src/hooks/use0.ts"],
    }));
    const codebase = project(
      {
        "agent/controller/loop.py": [40, "agent/llm/client.py", "agent/memory/store.py", "agent/security/check.py"],
        "agent/llm/client.py": [30],
        "agent/memory/store.py": [30, "agent/llm/client.py"],
        "agent/security/check.py": [25, "agent/llm/client.py"],
        "agent/server/app.py": [45, "agent/controller/loop.py"],
        "agent/server/session.py": [45],
        ...screens,
        ...each(numbered("web/src/components/ui/part", 20), (name) => ({ [`${name}.tsx`]: [4] })),
        ...each(numbered("web/src/hooks/use", 20), (name) => ({ [`${name}.ts`]: [4] })),
      },
      ["web"],
    );
    const titles = (await plan(codebase)).map(([title]) => title);
    expect(titles.join()).toMatch(/controller/i);
    expect(titles.join()).toMatch(/LLM/);
    expect(titles.join()).not.toMatch(/UI|hooks/i);
  });

  it("puts a small folder on the page of the code that uses it", async () => {
    const codebase = project({
      "src/mail/send.ts": [40],
      "src/store/rows.ts": [45, "src/cursor/cursor.ts"],
      "src/cursor/cursor.ts": [1],
    });
    expect(await plan(codebase)).toEqual([
      ["Store", "src/store", "src/cursor"],
      ["Mail", "src/mail"],
    ]);
  });

  it("is empty without significant source", async () => {
    expect(await discover(project({ "static/app.js": [5] }))).toEqual([]);
  });

  it("gives every significant file one of at most sixteen distinct pages, whatever the tree", async () => {
    const folder = fc.constantFrom(
      "src",
      "lib",
      "core",
      "a",
      "b",
      "c",
      "d",
      "x-a",
      "x-b",
      "x-c",
      "x-d",
      "[id]",
      "(app)",
    );
    const file = fc.record({
      folders: fc.array(folder, { maxLength: 4 }),
      name: fc.constantFrom("index.ts", "a.ts", "b.py", "c.go", "main.go"),
      size: fc.integer({ min: 1, max: 60 }),
      imports: fc.array(fc.nat(), { maxLength: 2 }),
      isInPackage: fc.boolean(),
    });
    await fc.assert(
      fc.asyncProperty(fc.array(file, { minLength: 1, maxLength: 150, size: "max" }), async (files) => {
        const paths = files.map(({ folders, name }) => [...folders, name].join("/"));
        const sources = files.map(({ size, imports }, index) => [
          paths[index],
          [size, ...imports.map((pick) => paths[pick % paths.length])],
        ]);
        const packages = files.filter(({ isInPackage }) => isInPackage).map(({ folders }) => folders.join("/"));
        const pages = await discover(project(Object.fromEntries(sources), packages));
        expect(pages.length).toBeLessThanOrEqual(16);
        expect(new Set(pages.map(({ title }) => title)).size).toBe(pages.length);
        expect(pages.flatMap((page) => page.paths)).not.toContain("");
        expect(paths.filter((path) => pages.filter(({ covers }) => covers(path)).length !== 1)).toEqual([]);
        expect(pages.filter(({ covers }) => !paths.some(covers))).toEqual([]);
      }),
      { seed: 12, numRuns: Number(process.env.PROPERTY_RUNS ?? 60) },
    );
  });
});

describe("a wiki that records only slugs", () => {
  const PACKAGES = ["packages/api", "packages/testing"];
  const SOURCES = {
    "main.js": [9],
    "scripts/seed.js": [2],
    "packages/api/src/index.js": [300],
    "packages/api/src/static/app.js": [200],
    "packages/testing/index.js": [50],
  };

  it("keeps the pages, titles and coverage that the released version chose", async () => {
    const known = ["api", "api-static", "testing", "top-level", "building-testing-and-shipping"];
    const codebase = project(SOURCES, PACKAGES);
    expect(await plan(codebase, known)).toEqual([
      ["api", "packages/api"],
      ["api/static", "packages/api/src/static"],
      ["testing", "packages/testing"],
      ["Top level and smaller parts", "main.js", "scripts"],
    ]);
    const pages = await discover(codebase, known);
    expect(Object.keys(SOURCES).map((path) => pages.findIndex(({ covers }) => covers(path)))).toEqual([3, 3, 0, 1, 2]);
  });

  it("gains a page only for a new package that no page covers, and loses that of a removed one", async () => {
    const added = { "packages/web/index.js": [50], "packages/api/big/index.js": [2000] };
    const codebase = project({ ...SOURCES, ...added }, [...PACKAGES, "packages/web", "packages/api/big"]);
    expect(slugs(await discover(codebase, ["api", "old"]))).toEqual(["api", "web"]);
    expect(slugs(await discover(codebase, ["api", "top-level"]))).toEqual(["api", "top-level"]);
  });

  it("keeps no page when no slug names a folder", async () => {
    const codebase = project(SOURCES, PACKAGES);
    expect(await plan(codebase, ["building-testing-and-shipping"])).toEqual([]);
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
  const repository = createRepository({ "src/http/a.js": "run();\n", "src/b.js": "run();\n" });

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

  it("take a folder whose name has a glob's marks", () => {
    const codebase = project({ "app/(auth)/login.ts": [1], "app/page.ts": [1] });
    const [{ covers }] = configuredSubsystems([{ title: "Signing in", paths: ["app/(auth)"] }], codebase);
    expect([...codebase.files.keys()].filter(covers)).toEqual(["app/(auth)/login.ts"]);
  });

  it("are refused when none matches", async () => {
    const codebase = await repository.codebase();
    expect(() => configuredSubsystems([{ title: "Gone", paths: ["lib"] }], codebase)).toThrow("No entry of pages");
  });
});
