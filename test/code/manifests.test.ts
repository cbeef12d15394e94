import { describe, expect, it } from "vitest";
import { createRepository } from "../support/repository.ts";

const manifestsOf = async (files) => (await createRepository(files).codebase()).manifests();

describe("manifests", () => {
  it("gives a package's scripts in its own package manager, and the source of its entry points", async () => {
    const data = { name: "shop", bin: { build: "dist/cli.js" }, scripts: { build: "tsc", "test:unit": "vitest" } };
    const manifests = await manifestsOf({
      "pnpm-lock.yaml": "",
      "app/package.json": JSON.stringify(data, null, 2),
      "app/src/cli.ts": "run();",
      "examples/x/package.json": "{}",
    });
    expect(manifests).toEqual([
      {
        path: "app/package.json",
        folder: "app",
        name: "shop",
        entryPoints: ["app/src/cli.ts"],
        commands: [
          { name: "build", run: "pnpm run build", line: 7 },
          { name: "test:unit", run: "pnpm run test:unit", line: 8 },
        ],
      },
    ]);
  });

  it.each([
    [
      "Makefile",
      "CC := cc\nX ::= 1\n.PHONY: all\nall lint: main\n\techo a: b\n%.o: %.c\n",
      ["make all 4", "make lint 4"],
    ],
    ["justfile", 'set shell := ["sh"]\nv := "1"\n@test *args:\n  x\nalias t := test\n', ["just test 3", "just t 5"]],
    ["Rakefile", "task :lint do\nend\ntask default: :lint\n", ["rake lint 1", "rake default 3"]],
    ["Taskfile.yml", "vars:\n  A: 1\ntasks:\n  build:\n    cmds: []\n", ["task build 4"]],
    ["pyproject.toml", '[project]\nname = "shop"\n[project.scripts]\nshop = "shop.cli:main"\n', ["shop 4"]],
  ])("finds the commands of a %s", async (path, text, expected) => {
    const [{ commands }] = await manifestsOf({ [path]: text });
    expect(commands.map(({ run, line }) => `${run} ${line}`)).toEqual(expected);
  });

  it("names other ecosystems' packages, and survives broken manifests", async () => {
    const manifests = await manifestsOf({
      "a/pom.xml": "<project><parent><artifactId>parent</artifactId></parent><artifactId>a</artifactId></project>",
      "b/b.gemspec": 's.name = "b"',
      "c/Cargo.toml": "[package",
      "d/package.json": '{ "name": 3, "scripts": null, "main": "../../x" }',
    });
    expect(manifests.map(({ name }) => name)).toEqual(["a", "b", undefined, undefined]);
  });
});

it("drops control characters from a description, and reads a text that holds one NUL", async () => {
  const readme = `# Shop\0\n\n${"It sells things. ".repeat(9)}`;
  const manifest = JSON.stringify({ description: "\u001b[32mA shop\u001b[0m\0" });
  const codebase = await createRepository({ "package.json": manifest, "README.md": readme }).codebase();
  expect(await codebase.manifests()).toMatchObject([{ description: "A shop" }]);
  expect(await codebase.read("README.md")).toBe(readme);
});
