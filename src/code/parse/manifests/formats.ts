import type { Codebase } from "../../codebase.ts";
import { fileNameOf, foldersAbove, joinPath } from "../../paths.ts";
import {
  commandsIn,
  entriesAt,
  type ManifestFields,
  readJson,
  readToml,
  stringAt,
  stringsIn,
  valueAt,
} from "./declared.ts";

export type ManifestReader = (text: string, path: string, files: Codebase["files"]) => ManifestFields;

function npmPackage(text: string, packageManager: string): ManifestFields {
  const data = readJson(text);
  const declared = ["source", "main", "module", "bin", "exports"].flatMap((key) => stringsIn(valueAt(data, key)));
  const started = stringAt(data, "scripts", "start")?.match(/[\w./-]{1,200}\.[cm]?[jt]s\b/g) ?? [];
  const runner = /^(npm|pnpm|yarn|bun)@/.exec(stringAt(data, "packageManager") ?? "")?.[1] ?? packageManager;
  return {
    name: stringAt(data, "name"),
    description: stringAt(data, "description"),
    entryPoints: [...declared, ...started, ...(declared.length === 0 ? ["index", "src/index", "src/main"] : [])],
    commands: commandsIn(text, data, ["scripts"], `${runner} run`),
  };
}

function denoPackage(text: string): ManifestFields {
  const data = readJson(text);
  return {
    name: stringAt(data, "name"),
    entryPoints: [...stringsIn(valueAt(data, "exports")), "mod.ts", "main.ts"],
    commands: commandsIn(text, data, ["tasks"], "deno task"),
  };
}

function composerPackage(text: string): ManifestFields {
  const data = readJson(text);
  return {
    name: stringAt(data, "name"),
    description: stringAt(data, "description"),
    entryPoints: [...stringsIn(valueAt(data, "bin")), "public/index.php", "index.php"],
    commands: commandsIn(text, data, ["scripts"], "composer"),
  };
}

function pythonModules(modules: string[]): string[] {
  const paths = modules.map((module) => module.split(":")[0]?.replaceAll(".", "/").replaceAll("-", "_") ?? "");
  const files = paths.flatMap((path) => [`${path}.py`, `${path}/__init__.py`, `${path}/__main__.py`]);
  return files.flatMap((file) => [file, `src/${file}`]);
}

function pythonProject(text: string): ManifestFields {
  const data = readToml(text);
  const table = valueAt(data, "project", "name") ? ["project"] : ["tool", "poetry"];
  const name = stringAt(data, ...table, "name");
  const scripts = stringsIn(valueAt(data, ...table, "scripts"));
  return {
    name,
    description: stringAt(data, ...table, "description"),
    entryPoints: pythonModules([...scripts, ...(name ? [name.toLowerCase()] : [])]),
    commands: [
      ...commandsIn(text, data, [...table, "scripts"], ""),
      ...commandsIn(text, data, ["tool", "pdm", "scripts"], "pdm run"),
      ...commandsIn(text, data, ["tool", "poe", "tasks"], "poe"),
    ],
  };
}

function pythonSetup(text: string): ManifestFields {
  const name = /\bname ?= ?["']([\w.-]+)|^name ?= ?([\w.-]+)$/m.exec(text)?.slice(1).find(Boolean);
  const scripts = [...text.matchAll(/= ?([\w.]{1,200}):\w/g)].map((match) => match[1] ?? "");
  return {
    name,
    description: /\bdescription ?= ?["']([^"'\n]+)/.exec(text)?.[1],
    entryPoints: pythonModules([...scripts, ...(name ? [name.toLowerCase()] : [])]),
  };
}

function cargoPackage(text: string): ManifestFields {
  const data = readToml(text);
  const binaries = entriesAt(data, "bin").flatMap(([, binary]) => stringAt(binary, "path") ?? []);
  return {
    name: stringAt(data, "package", "name"),
    description: stringAt(data, "package", "description"),
    entryPoints: [stringAt(data, "lib", "path") ?? "src/lib.rs", "src/main.rs", ...binaries],
  };
}

function mavenProject(text: string): ManifestFields {
  // The project's own name comes before its dependencies, and outside its parent.
  const [beforeParent = "", ...rest] = text.split(/<\/?parent>/);
  const own = (beforeParent + rest.slice(1).join("")).split(/<dependenc|<build>/)[0] ?? "";
  const mainClass = /<mainClass>([\w.]+)</.exec(text)?.[1];
  return {
    name: /<artifactId>([^<]+)</.exec(own)?.[1],
    description: /<description>([^<]+)</.exec(own)?.[1],
    entryPoints: mainClass ? [`src/main/java/${mainClass.replaceAll(".", "/")}.java`] : [],
  };
}

function rubyGem(text: string): ManifestFields {
  const name = /\.name +=\s?["']([\w.-]+)/.exec(text)?.[1];
  return {
    name,
    description: /\.summary +=\s?(["'])(.+)\1/.exec(text)?.[2],
    entryPoints: name ? [`lib/${name}.rb`, `lib/${name.replaceAll("-", "/")}.rb`] : [],
  };
}

/** `namesOn` gives the targets that one line declares. */
function targetsBy(runner: string, namesOn: (line: string) => string[]): (text: string) => ManifestFields {
  return (text) => {
    const lineByName = new Map<string, number>();
    for (const [index, line] of text.split("\n").entries()) {
      for (const name of namesOn(line.slice(0, 500))) lineByName.set(name, lineByName.get(name) ?? index + 1);
    }
    return { commands: [...lineByName].map(([name, line]) => ({ name, run: `${runner} ${name}`, line })) };
  };
}

function firstGroup(pattern: RegExp): (line: string) => string[] {
  return (line) => pattern.exec(line)?.slice(1, 2) ?? [];
}

const makeTargets = targetsBy("make", (line) => {
  const names = /^(\w[\w./ -]*?)::?(?![:=])/.exec(line)?.[1] ?? "";
  return names.split(" ").filter(Boolean);
});

const justRecipes = targetsBy(
  "just",
  firstGroup(/^(?:alias (?=[\w-]+ *:=)|@?(?=[A-Za-z][\w-]*(?: [^:]*)?:(?!=)))([\w-]+)/),
);

const rakeTasks = targetsBy("rake", firstGroup(/^(?:task[ (]|\w[\w:]*Task\.new[ (]):?["']?(\w+)/));

function taskfileTasks(text: string): ManifestFields {
  let isInTasks = false;
  return targetsBy("task", (line) => {
    if (/^\w/.test(line)) isInTasks = line.startsWith("tasks:");
    return isInTasks ? firstGroup(/^ {2}([\w:-]+):(?:\s|$)/)(line) : [];
  })(text);
}

const LOCK_FILES = {
  "pnpm-lock.yaml": "pnpm",
  "yarn.lock": "yarn",
  "bun.lock": "bun",
  "bun.lockb": "bun",
  "package-lock.json": "npm",
};

function packageManagerOf(path: string, files: Codebase["files"]): string {
  const found = foldersAbove(path).flatMap((folder) =>
    Object.entries(LOCK_FILES).filter(([name]) => files.has(joinPath(folder, name))),
  );
  return found[0]?.[1] ?? "npm";
}

function named(pattern: RegExp, ...entryPoints: string[]): ManifestReader {
  return (text) => {
    const name = pattern.exec(text)?.[1];
    return { name, entryPoints: entryPoints.map((entry) => entry.replace("*", fileNameOf(name ?? ""))) };
  };
}

export const READERS: [name: RegExp, read: ManifestReader][] = [
  [/^package\.json$/, (text, path, files) => npmPackage(text, packageManagerOf(path, files))],
  [/^deno\.jsonc?$/, denoPackage],
  [/^composer\.json$/, composerPackage],
  [/^pyproject\.toml$/, pythonProject],
  [/^setup\.(py|cfg)$/, pythonSetup],
  [/^Cargo\.toml$/, cargoPackage],
  [/^pom\.xml$/, mavenProject],
  [/\.gemspec$/, rubyGem],
  [/^go\.mod$/, named(/^module +"?([^\s"]+)/m, "main.go", "*.go", "cmd/*/main.go")],
  [/^Package\.swift$/, named(/\bname: *"([^"]+)"/, "Sources/*/main.swift")],
  [/^mix\.exs$/, named(/\bapp: *:(\w+)/, "lib/*.ex", "lib/*/application.ex")],
  [/^pubspec\.yaml$/, named(/^name: *(\w+)/m, "lib/*.dart", "lib/main.dart")],
  [/^settings\.gradle/, named(/rootProject\.name *= *["']([^"']+)/)],
  [/^build\.(gradle|sbt)/, () => ({})],
  [/\.[cf]sproj$/, (_, path) => ({ name: fileNameOf(path).replace(/\.\w+$/, ""), entryPoints: ["Program.cs"] })],
  [/^(GNU)?[Mm]akefile$/, makeTargets],
  [/^\.?[Jj]ustfile$/, justRecipes],
  [/^Rakefile$/, rakeTasks],
  [/^Taskfile\.ya?ml$/, taskfileTasks],
];
