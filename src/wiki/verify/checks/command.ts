import { parse } from "jsonc-parser";
import { z } from "zod";
import type { Manifest } from "../../../snapshot/codebase.ts";
import { nameOf } from "../../../snapshot/paths.ts";
import { broken, type Context, SOUND, type Verdict } from "../context.ts";
import type { Need } from "../shell.ts";
import { holdsWord, wordSet } from "../words.ts";
import { checkPath } from "./path.ts";

const MANIFESTS: Record<string, RegExp> = {
  npm: /^package\.json$/,
  make: /^(GNU)?makefile(\.\w+)?$|\.mk$/i,
  just: /^\.?justfile$/i,
  deno: /^deno\.jsonc?$/,
  composer: /^composer\.json$/,
};
const MAKEFILE_GENERATORS = ["Makefile.am", "Makefile.in", "Makefile.PL", "configure.ac", "CMakeLists.txt"];
const GENERATED_TARGETS = wordSet("all check clean dist distcheck distclean install test uninstall");
const MAX_FILES_READ = 50;

const names = z.record(z.string(), z.unknown()).catch({});
const packageSchema = z.object({ dependencies: names, devDependencies: names, bin: names, scripts: names });

export async function checkCommand(need: Need, context: Context): Promise<Verdict> {
  if (need.kind === "file") return checkPath(need.path, context);
  const commands = await commandsOf(need.runner, context);
  const exists = commands.some(({ name }) => name === need.name) || (await isProvidedOtherwise(need, context));
  if (exists) return SOUND;
  return broken(`no ${need.runner === "make" ? "make target" : "script"} is called ${need.name}`);
}

export async function commandsOf(runner: string, { codebase }: Context): Promise<Manifest["commands"]> {
  const manifests = await codebase.manifests();
  return manifests.filter(({ path }) => MANIFESTS[runner]?.test(nameOf(path))).flatMap(({ commands }) => commands);
}

async function isProvidedOtherwise(need: Extract<Need, { kind: "script" }>, context: Context): Promise<boolean> {
  const texts = await readManifests(need.runner, context);
  if (need.runner === "make")
    return texts.some((text) => hasRule(text, need.name)) || isGeneratedTarget(need.name, context);
  if (need.runner === "npm") return texts.some((text) => offers(text, need));
  return need.runner === "just" ? texts.some((text) => hasRule(text, need.name)) : false;
}

async function readManifests(runner: string, { codebase }: Context): Promise<string[]> {
  const paths = [...codebase.files.keys()].filter((path) => MANIFESTS[runner]?.test(nameOf(path)));
  const shallowest = paths.sort((left, right) => left.length - right.length).slice(0, MAX_FILES_READ);
  return Promise.all(shallowest.map(async (path) => (await codebase.read(path)) ?? ""));
}

/** Also finds rules with several targets, and pattern rules such as `test-%` or Sphinx's catch-all `%`. */
function hasRule(makefile: string, target: string): boolean {
  const heads = makefile.match(/^[^\s#.:=][^\n:=]*(?=:(?!:?=))/gm) ?? [];
  return heads
    .flatMap((head) => head.trim().split(/\s+/))
    .some((name) => {
      const [prefix = "", suffix] = name.split("%");
      return suffix === undefined ? name === target : target.startsWith(prefix) && target.endsWith(suffix);
    });
}

async function isGeneratedTarget(target: string, { paths, occurs }: Context): Promise<boolean> {
  const isGenerated = MAKEFILE_GENERATORS.some((name) => paths.has(name));
  return isGenerated && (GENERATED_TARGETS.has(target) || occurs(`make ${target}`));
}

/** `pnpm vitest` needs no script: it runs a program that a dependency installs. */
function offers(packageJson: string, { name, mayBeProgram }: Extract<Need, { kind: "script" }>): boolean {
  const parsed = packageSchema.safeParse(parse(packageJson));
  if (!parsed.success || !mayBeProgram) return false;
  const { dependencies, devDependencies, bin, scripts } = parsed.data;
  const packages = Object.keys({ ...dependencies, ...devDependencies, ...bin });
  const programs = Object.values(scripts).map((script) => String(script).split(" ")[0]);
  const provider = name === "tsc" ? "typescript" : name;
  return (
    programs.includes(name) ||
    packages.some((each) => holdsWord(each.replaceAll("-", "_"), provider.replaceAll("-", "_")))
  );
}
