import { createRequire } from "node:module";
import type { Manifest } from "../../codebase.ts";

// Loaded on demand: few repositories need both.
const require = createRequire(import.meta.url);
const jsonc = (): typeof import("jsonc-parser") => require("jsonc-parser");
const toml = (): typeof import("smol-toml") => require("smol-toml");

/** What one manifest says. Entry points are guesses relative to its folder, kept only if such a file exists. */
export type ManifestFields = Partial<Pick<Manifest, "name" | "description" | "entryPoints" | "commands">>;

// Manifests are read leniently: a field of the wrong type, or a broken file, is simply absent.

export function readJson(text: string): unknown {
  try {
    return jsonc().parse(text, [], { allowTrailingComma: true });
  } catch {
    return undefined;
  }
}

export function readToml(text: string): unknown {
  try {
    return toml().parse(text);
  } catch {
    return undefined;
  }
}

export function entriesAt(data: unknown, ...keys: string[]): [string, unknown][] {
  const value = valueAt(data, ...keys);
  return typeof value === "object" && value !== null ? Object.entries(value) : [];
}

export function valueAt(data: unknown, ...keys: string[]): unknown {
  const step = (value: unknown, key: string): unknown =>
    typeof value === "object" && value !== null && Object.hasOwn(value, key) ? Reflect.get(value, key) : undefined;
  return keys.reduce(step, data);
}

export function stringAt(data: unknown, ...keys: string[]): string | undefined {
  const value = valueAt(data, ...keys);
  return typeof value === "string" && value.trim() !== "" ? value.trim() : undefined;
}

/** Every string in a value, however it is nested. */
export function stringsIn(value: unknown, depth = 6): string[] {
  if (typeof value === "string") return [value];
  return depth === 0 ? [] : entriesAt(value).flatMap(([, inner]) => stringsIn(inner, depth - 1));
}

/** The keys of a JSON or TOML table as commands, each with the line that declares it. */
export function commandsIn(text: string, data: unknown, keys: string[], runner: string): Manifest["commands"] {
  const tableName = keys.length > 1 ? keys.join(".") : `"${keys[0]}"`;
  const lines = text.split("\n");
  const first = Math.max(
    0,
    lines.findIndex((line) => line.includes(tableName)),
  );
  const lineByKey = new Map<string, number>();
  for (let index = lines.length - 1; index >= first; index--) {
    const key = /^\s*(?:"([^"]*)"|([\w-]+)) ?[:=]/.exec(lines[index] ?? "");
    if (key) lineByKey.set(key[1] ?? key[2] ?? "", index + 1);
  }
  return entriesAt(data, ...keys).map(([name]) => ({
    name,
    run: `${runner} ${name}`.trim(),
    line: lineByKey.get(name) ?? first + 1,
  }));
}
