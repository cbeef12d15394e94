import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { repositoryConfigSchema } from "../../src/config/repository.ts";
import { planUpdate } from "../../src/wiki/plan/index.ts";
import { applyUpdate } from "../../src/wiki/write/index.ts";
import { memoryCache } from "../model/harness.ts";
import { createRepository } from "../support/repository.ts";

const FOLDER = "fixtures/repositories/shortlink";

export function shortlink() {
  const paths = readdirSync(FOLDER, { recursive: true }).filter((path) => statSync(join(FOLDER, path)).isFile());
  return createRepository(Object.fromEntries(paths.map((path) => [path, readFileSync(join(FOLDER, path))])));
}

export async function runOn(repository, { config = {}, ...rest } = {}) {
  return {
    codebase: await repository.codebase(config),
    config: repositoryConfigSchema.parse(config),
    facts: { name: "shortlink" },
    webUrl: "https://github.com/example/shortlink",
    existing: new Map(),
    task: { kind: "update" },
    model: undefined,
    cache: memoryCache(),
    signal: new AbortController().signal,
    progress() {},
    ...rest,
  };
}

export async function updateWiki(run) {
  return applyUpdate(await planUpdate(run), run);
}

export function applied(existing, { files }) {
  const wiki = new Map([...existing, ...files.map(({ path, content }) => [path, content])]);
  return new Map([...wiki].filter(([, content]) => content !== null));
}
