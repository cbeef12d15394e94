// Installs the package outside the checkout, from `npm pack` and from the committed HEAD as a git URL, and uses it.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { createStack } from "../sandbox/stack.ts";
import { until } from "../sandbox/until.ts";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const FILES = {
  "README.md": "# Greeter\n\nGreets whoever asks, by name and politely.\n",
  "greet.py": 'def greet_by_name(name):\n    """Says hello."""\n    return f"Hello, {name}"\n',
};

const scratch = mkdtempSync(join(tmpdir(), "wikiwright-package-"));
const run = (cwd, program, ...args) => execFileSync(program, args, { cwd, encoding: "utf8", stdio: "pipe" });

function install(name, source) {
  const folder = join(scratch, name);
  mkdirSync(folder);
  writeFileSync(join(folder, "package.json"), "{}");
  run(folder, "npm", "install", "--no-audit", "--no-fund", source);
  assert.ok(!existsSync(join(folder, "node_modules/@anthropic-ai/bedrock-sdk")), "an optional SDK was installed");
  const exported = run(
    folder,
    "node",
    "-e",
    'import("wikiwright").then((all) => console.log(Object.keys(all).join()))',
  );
  assert.equal(exported.trim(), "default");
  return join(folder, "node_modules/.bin/wikiwright");
}

function checkGenerate(binary) {
  const folder = mkdtempSync(join(scratch, "project-"));
  for (const [path, text] of Object.entries(FILES)) writeFileSync(join(folder, path), text);
  run(folder, "git", "init");
  run(folder, "git", "add", ".");
  run(
    folder,
    "git",
    "-c",
    "user.name=Test",
    "-c",
    "user.email=test@example.com",
    "commit",
    "--no-gpg-sign",
    "-m",
    "Start",
  );
  run(folder, "env", `WIKI_DATA_DIR=${join(scratch, "data")}`, binary, "generate", "--no-model");
  assert.match(readFileSync(join(folder, "docs/WIKI.md"), "utf8"), /greet_by_name/);
}

async function checkServe(binary) {
  const stack = await createStack({ WIKI_MODEL: "none", SANDBOX_CLI: binary });
  try {
    const app = await stack.start();
    const repository = stack.github.createRepository({ files: FILES });
    stack.github.install(repository);
    const pull = await until(() => repository.openPulls[0], { describe: () => app.output.join("\n") });
    assert.match(repository.read("docs/WIKI.md", pull.branch), /greet_by_name/);
    assert.equal(await app.stop(), 0);
  } finally {
    await stack.close();
  }
}

try {
  const tarball = run(ROOT, "npm", "pack", "--silent", "--pack-destination", scratch).trim().split("\n").at(-1);
  const sources = { tarball: join(scratch, tarball), git: `git+${pathToFileURL(ROOT).href.replace(/\/$/, "")}` };
  for (const [name, source] of Object.entries(sources)) {
    const binary = install(name, source);
    checkGenerate(binary);
    await checkServe(binary);
    console.log(`Installed from ${name}: generate and serve work.`);
  }
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
