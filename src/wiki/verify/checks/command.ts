import { toString as plainText } from "mdast-util-to-string";
import type { Manifest } from "../../../code/codebase.ts";
import { entriesAt, readJson, valueAt } from "../../../code/parse/manifests/declared.ts";
import { fileNameOf, joinPath } from "../../../code/paths.ts";
import { broken, type ReferenceVerdict, VALID, type VerifyContext } from "../context.ts";
import type { ReferenceOf } from "../references.ts";
import type { CommandNeed } from "../shell.ts";
import { wordSet } from "../standard-names.ts";
import { checkPath } from "./path.ts";

type Script = Extract<CommandNeed, { kind: "script" }>;

const MANIFESTS: Record<string, RegExp> = {
  npm: /^package\.json$/,
  make: /^(GNU)?makefile(\.\w+)?$|\.mk$/i,
  just: /^\.?justfile$/i,
  deno: /^deno\.jsonc?$/,
  composer: /^composer\.json$/,
};
const MAKEFILE_GENERATORS = ["Makefile.am", "Makefile.in", "Makefile.PL", "configure.ac", "CMakeLists.txt"];
const CUSTOMARY_TARGETS = wordSet("all check clean dist distcheck distclean install test uninstall html linkcheck");
const MAX_FILES_READ = 50;

export async function checkCommand(
  { need, node }: ReferenceOf<"command">,
  context: VerifyContext,
): Promise<ReferenceVerdict> {
  if (need.kind === "file") return checkPath(need.path, context);
  const commands = await commandsOf(need.runner, context);
  const exists =
    commands.some(({ name }) => name === need.name) ||
    (await isProvidedOtherwise(need, context)) ||
    (need.runner === "npm" && (await isScriptOfNamedFolder(need.name, plainText(node), context)));
  if (exists) return VALID;
  return broken(`no ${need.runner === "make" ? "make target" : "script"} is called ${need.name}`);
}

export async function commandsOf(runner: string, { codebase }: VerifyContext): Promise<Manifest["commands"]> {
  const manifests = await codebase.manifests();
  return manifests.filter(({ path }) => MANIFESTS[runner]?.test(fileNameOf(path))).flatMap(({ commands }) => commands);
}

async function isProvidedOtherwise(need: Script, context: VerifyContext): Promise<boolean> {
  const texts = await readManifests(need.runner, context);
  if (need.runner === "npm") return need.mayBeProgram && isProgram(need.name, texts.map(readJson), context);
  if (need.runner !== "make") return false;
  const rules = texts.flatMap(rulesOf);
  if (rules.some((rule) => makes(rule, need.name))) return true;
  // A generated Makefile is not in the commit, and Sphinx's has only a catch-all rule, so neither lists its targets.
  const hasUnlisted = rules.includes("%") || MAKEFILE_GENERATORS.some((name) => context.paths.has(name));
  return hasUnlisted && (CUSTOMARY_TARGETS.has(need.name) || context.occurs(`make ${need.name}`));
}

/** An example's scripts are not the project's, unless the command goes there: `cd examples/blog && npm run dev`. */
async function isScriptOfNamedFolder(name: string, code: string, { codebase }: VerifyContext): Promise<boolean> {
  const folders = new Set(code.match(/[\w@.-]+(\/[\w@.-]+)*/g));
  const texts = await Promise.all([...folders].map((folder) => codebase.read(joinPath(folder, "package.json"))));
  return texts.some((text) => text !== undefined && valueAt(readJson(text), "scripts", name) !== undefined);
}

async function readManifests(runner: string, { codebase }: VerifyContext): Promise<string[]> {
  const paths = [...codebase.files.keys()].filter((path) => MANIFESTS[runner]?.test(fileNameOf(path)));
  const shallowest = paths.sort((left, right) => left.length - right.length).slice(0, MAX_FILES_READ);
  return Promise.all(shallowest.map(async (path) => (await codebase.read(path)) ?? ""));
}

function rulesOf(makefile: string): string[] {
  const heads = makefile.match(/^[^\s#.:=][^\n:=]*(?=:(?!:?=))/gm) ?? [];
  return heads.flatMap((head) => head.trim().split(/\s+/));
}

/** The pattern rule `test-%` makes `test-unit`. */
function makes(rule: string, target: string): boolean {
  const [prefix = "", suffix] = rule.split("%");
  return suffix === undefined ? rule === target : rule !== "%" && target.startsWith(prefix) && target.endsWith(suffix);
}

/** `pnpm vitest` needs no script: it runs a program that a dependency installs. */
async function isProgram(name: string, manifests: unknown[], { occurs }: VerifyContext): Promise<boolean> {
  const entries = (key: string): [string, unknown][] => manifests.flatMap((manifest) => entriesAt(manifest, key));
  const packages = ["dependencies", "devDependencies", "bin"]
    .flatMap(entries)
    .flatMap(([each]) => each.replace(/^@/, "").split("/"));
  if (packages.includes(name === "tsc" ? "typescript" : name)) return true;
  if (entries("scripts").some(([, script]) => String(script).startsWith(`${name} `))) return true;
  // `playwright-chromium` installs `playwright`, but `build-tools` is no reason to believe in `build`.
  return packages.some((each) => each.startsWith(`${name}-`)) && occurs(`pnpm ${name}`, `yarn ${name}`, `npx ${name}`);
}
