import { describe, expect, it } from "vitest";
import { classifyFiles } from "../../src/code/classify/files.ts";
import { repositoryConfigSchema } from "../../src/config/repository.ts";

function classify(paths: string[], config = {}, attributes = {}) {
  const tree = paths.map((path) => ({ path, blobId: "", kind: "file" as const, mode: "100644", size: 10 }));
  return classifyFiles(tree, new Map(Object.entries(attributes)), repositoryConfigSchema.parse(config));
}

async function expectReasons(expected: Record<string, string | undefined>, config = {}, attributes = {}) {
  const files = await classify(Object.keys(expected), config, attributes);
  expect(Object.fromEntries([...files].map(([path, file]) => [path, file.excluded]))).toStrictEqual(expected);
}

describe("classifyFiles", () => {
  it("gives a reason for each file it leaves out", () =>
    expectReasons({
      ".env": "credentials",
      "app/.env.production": "credentials",
      "config/credentials.yml": "credentials",
      "deploy/id_rsa": "credentials",
      "certs/server.pem": "credentials",
      "prod.tfvars": "credentials",
      ".env.example": undefined,
      "src/credentials.ts": undefined,
      "node_modules/a/index.js": "vendored",
      "yarn.lock": "lock file",
      "app.min.js": "minified",
      "api/user.pb.go": "generated",
      "logo.PNG": "binary",
      "docs/WIKI.md": "the wiki itself",
      "docs/wiki/core.md": "the wiki itself",
    }));

  it("tells build output from a package called build or target", () =>
    expectReasons({
      "package.json": undefined,
      "dist/index.js": "build output",
      "dist/index.d.ts": "build output",
      "target/debug/build/x/out.rs": "build output",
      "build/lib/shop/cart.py": "build output",
      "internal/build/build.go": undefined,
      "src/build/index.js": undefined,
      "packages/build/index.js": undefined,
      "compiler/target/src/lib.rs": undefined,
      "shop/build/__init__.py": undefined,
    }));

  it("obeys linguist marks, both ways, the deeper and later first", () =>
    expectReasons(
      {
        "api/a.ts": "generated",
        "api/keep.ts": undefined,
        "x/b.gen": "generated",
        "vendor/ours.js": undefined,
        "ext/z.c": "vendored",
      },
      {},
      {
        ".gitattributes":
          "api/** linguist-generated=true\n*.gen\tlinguist-generated\nvendor/** -linguist-vendored\n/ext/* linguist-vendored",
        "api/.gitattributes": "keep.ts linguist-generated=false",
      },
    ));

  it("lets include and exclude win over guesses, but never over credentials", () =>
    expectReasons(
      {
        "vendor/ours/a.go": undefined,
        "vendor/ours/.env": "credentials",
        "vendor/ours/old.go": "excluded in wiki.yml",
        "app/(admin)/[id].tsx": "excluded in wiki.yml",
        "src/legacy/a.ts": "excluded in wiki.yml",
        "src/legacy/keep.ts": undefined,
      },
      { include: ["vendor/ours"], exclude: ["old.go", "./src/legacy/", "!src/legacy/keep.ts", "app/(admin)/[id].tsx"] },
    ));

  it("refuses a glob that could take very long to match", async () => {
    await expect(classify(["a"], { exclude: ["*a*a*a*a*a*a*b"] })).rejects.toMatchObject({ code: "config" });
  });

  it.each([
    ["src/main/java/com/example/demo/App.java", "source"],
    ["src/test/java/com/example/App.java", "test"],
    ["src/latest/contest.ts", "source"],
    ["src/testing.py", "source"],
    ["router_test.go", "test"],
    ["packages/create/template-vue/main.js", "example"],
    ["test/fixtures/package.json", "test"],
    ["scripts/release.ts", "build"],
    ["docs/conf.py", "doc"],
    ["src/app.config.ts", "source"],
    ["vite.config.ts", "build"],
    ["src/solver.f90", "source"],
  ])("takes %s for %s", async (path, role) => {
    expect((await classify([path])).get(path)?.role).toBe(role);
  });
});
