import { commandsIn, type Declared, entriesAt, readJson, readToml, stringsIn, textAt, valueAt } from "./declared.ts";

export function npmPackage(text: string, packageManager: string): Declared {
  const data = readJson(text);
  const declared = ["source", "main", "module", "bin", "exports"].flatMap((key) => stringsIn(valueAt(data, key)));
  const started = textAt(data, "scripts", "start")?.match(/[\w./-]{1,200}\.[cm]?[jt]s\b/g) ?? [];
  const runner = /^(npm|pnpm|yarn|bun)@/.exec(textAt(data, "packageManager") ?? "")?.[1] ?? packageManager;
  return {
    name: textAt(data, "name"),
    description: textAt(data, "description"),
    entryPoints: [...declared, ...started, ...(declared.length === 0 ? ["index", "src/index", "src/main"] : [])],
    commands: commandsIn(text, data, ["scripts"], `${runner} run`),
  };
}

export function denoPackage(text: string): Declared {
  const data = readJson(text);
  return {
    name: textAt(data, "name"),
    entryPoints: [...stringsIn(valueAt(data, "exports")), "mod.ts", "main.ts"],
    commands: commandsIn(text, data, ["tasks"], "deno task"),
  };
}

export function composerPackage(text: string): Declared {
  const data = readJson(text);
  return {
    name: textAt(data, "name"),
    description: textAt(data, "description"),
    entryPoints: [...stringsIn(valueAt(data, "bin")), "public/index.php", "index.php"],
    commands: commandsIn(text, data, ["scripts"], "composer"),
  };
}

function pythonModules(modules: string[]): string[] {
  const paths = modules.map((module) => module.split(":")[0]?.replaceAll(".", "/").replaceAll("-", "_") ?? "");
  const files = paths.flatMap((path) => [`${path}.py`, `${path}/__init__.py`, `${path}/__main__.py`]);
  return files.flatMap((file) => [file, `src/${file}`]);
}

export function pythonProject(text: string): Declared {
  const data = readToml(text);
  const table = valueAt(data, "project", "name") ? ["project"] : ["tool", "poetry"];
  const name = textAt(data, ...table, "name");
  const scripts = stringsIn(valueAt(data, ...table, "scripts"));
  return {
    name,
    description: textAt(data, ...table, "description"),
    entryPoints: pythonModules([...scripts, ...(name ? [name.toLowerCase()] : [])]),
    commands: [
      ...commandsIn(text, data, [...table, "scripts"], ""),
      ...commandsIn(text, data, ["tool", "pdm", "scripts"], "pdm run"),
      ...commandsIn(text, data, ["tool", "poe", "tasks"], "poe"),
    ],
  };
}

export function pythonSetup(text: string): Declared {
  const name = /\bname ?= ?["']([\w.-]+)|^name ?= ?([\w.-]+)$/m.exec(text)?.slice(1).find(Boolean);
  const scripts = [...text.matchAll(/= ?([\w.]{1,200}):\w/g)].map((match) => match[1] ?? "");
  return {
    name,
    description: /\bdescription ?= ?["']([^"'\n]+)/.exec(text)?.[1],
    entryPoints: pythonModules([...scripts, ...(name ? [name.toLowerCase()] : [])]),
  };
}

export function cargoPackage(text: string): Declared {
  const data = readToml(text);
  const binaries = entriesAt(data, "bin").flatMap(([, binary]) => textAt(binary, "path") ?? []);
  return {
    name: textAt(data, "package", "name"),
    description: textAt(data, "package", "description"),
    entryPoints: [textAt(data, "lib", "path") ?? "src/lib.rs", "src/main.rs", ...binaries],
  };
}

export function mavenProject(text: string): Declared {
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

export function rubyGem(text: string): Declared {
  const name = /\.name +=\s?["']([\w.-]+)/.exec(text)?.[1];
  return {
    name,
    description: /\.summary +=\s?(["'])(.+)\1/.exec(text)?.[2],
    entryPoints: name ? [`lib/${name}.rb`, `lib/${name.replaceAll("-", "/")}.rb`] : [],
  };
}
