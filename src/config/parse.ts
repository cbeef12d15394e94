import { closest, distance } from "fastest-levenshtein";
import { type Document, isMap, isNode, isScalar, LineCounter, parseDocument } from "yaml";
import { z } from "zod";
import { WikiError } from "../errors.ts";
import { asSeen, matchChoice, nameOddCharacter, withPlainSyntax } from "./look-alikes.ts";
import { MAX_CONFIG_BYTES, type RepositoryConfig, repositoryConfigSchema } from "./repository.ts";

const MAX_ALIASES = 50;
const MAX_PROBLEMS = 8;
/** Settings that are compared with names elsewhere, character by character. */
const EXACT_SETTINGS = new Set<unknown>(["path", "include", "exclude", "paths", "labels", "reviewers"]);

interface Problem {
  offset: number;
  text: string;
}

export function parseRepositoryConfig(text: string, fileName: string): RepositoryConfig {
  if (Buffer.byteLength(text) > MAX_CONFIG_BYTES) {
    throw new WikiError("config", {
      problem: `${fileName} is larger than ${MAX_CONFIG_BYTES / 1024} KB.`,
      advice: "Shorten it; globs can stand for long lists of paths.",
    });
  }
  const yaml = text.replace(/\r\n?/g, "\n");
  try {
    return parseYaml(yaml, fileName);
  } catch (error) {
    // Only a file that fails as written is mended: in `notes` or a title, a no-break space may be meant.
    const plain = withPlainSyntax(yaml);
    if (plain === yaml) throw error;
    return parseYaml(plain, fileName);
  }
}

function parseYaml(yaml: string, fileName: string): RepositoryConfig {
  const lineCounter = new LineCounter();
  const document = parseDocument(yaml, { lineCounter, prettyErrors: false, logLevel: "error" });
  const refuse = (problems: Problem[]): WikiError => {
    const located = problems
      .toSorted((a, b) => a.offset - b.offset)
      .slice(0, MAX_PROBLEMS)
      .map(({ offset, text }) => `${fileName}, line ${Math.max(1, lineCounter.linePos(offset).line)}: ${text}.`);
    return new WikiError("config", { problem: located.join(" "), advice: `Correct ${fileName} and try again.` });
  };

  const [syntax] = document.errors;
  if (syntax) throw refuse([{ offset: syntax.pos[0], text: `not valid YAML (${syntax.message.slice(0, 120)})` }]);
  const data = toData(document, fileName);
  for (const issue of repositoryConfigSchema.safeParse(data).error?.issues ?? []) respell(data, issue);
  const parsed = repositoryConfigSchema.safeParse(data);
  if (parsed.success) return parsed.data;
  throw refuse(parsed.error.issues.flatMap((issue) => explain(issue, document)));
}

function reviver(key: unknown, value: unknown): unknown {
  const clean = (item: unknown): unknown => (typeof item === "string" ? asSeen(item) : item);
  // A key with nothing after it, as commenting out a list leaves, means its default.
  if (value === null || !EXACT_SETTINGS.has(key)) return value ?? undefined;
  return Array.isArray(value) ? value.map(clean) : clean(value);
}

/** The schema's complaints say where the choices are, so a new one needs nothing here. */
function respell(data: unknown, issue: z.core.$ZodIssue): void {
  const key = issue.path.at(-1);
  const parent = issue.path.slice(0, -1).reduce((node, step) => Reflect.get(Object(node), step), data);
  const value: unknown = key === undefined ? undefined : Reflect.get(Object(parent), key);
  if (key !== undefined && typeof value === "string") Reflect.set(Object(parent), key, meantBy(value, issue) ?? value);
}

function meantBy(value: string, issue: z.core.$ZodIssue): unknown {
  if (issue.code === "invalid_value") return matchChoice(value, issue.values);
  if (issue.code !== "invalid_type" || !KEYWORD_TYPES.has(issue.expected)) return undefined;
  return /^\d+$/.test(value) ? Number(value) : matchChoice(value, [true, false]);
}

function toData(document: Document, fileName: string): unknown {
  try {
    return document.toJS({ maxAliasCount: MAX_ALIASES, reviver }) ?? {};
  } catch (cause) {
    throw new WikiError("config", {
      problem: `${fileName} has a YAML alias that is undefined or expands too far.`,
      advice: 'Write the values out, and quote any glob that starts with a star, as in "*.md".',
      cause,
    });
  }
}

function explain(issue: z.core.$ZodIssue, document: Document): Problem[] {
  const name = (path: PropertyKey[]): string => z.core.toDotPath(path).slice(0, 80) || "the file";
  if (issue.code !== "unrecognized_keys") {
    const isKeyword =
      issue.code === "invalid_value" || (issue.code === "invalid_type" && KEYWORD_TYPES.has(issue.expected));
    const remark = isKeyword ? nameOddCharacter(document.getIn(issue.path)) : "";
    return [{ offset: offsetOf(document, issue.path), text: `${name(issue.path)} ${requirement(issue)}${remark}` }];
  }
  const allowed = keysAt(issue.path);
  return issue.keys.map((key) => {
    const nearest = closest(key, allowed);
    const guess = distance(key.toLowerCase(), nearest.toLowerCase()) <= 2 ? ` (did you mean ${nearest}?)` : "";
    const path = [...issue.path, key];
    return {
      offset: offsetOf(document, path),
      text: `${name(path)} is not a setting${guess}${nameOddCharacter(key)}; allowed here: ${allowed.join(", ")}`,
    };
  });
}

const KEYWORD_TYPES = new Set(["boolean", "int", "number"]);
const TYPE_NAMES: Record<string, string> = {
  array: "a list",
  boolean: "true or false",
  int: "a whole number",
  number: "a whole number",
  object: "a set of key: value pairs",
  string: "text",
};
const UNITS: Record<string, string> = { array: " item(s)", string: " character(s)" };

function requirement(issue: z.core.$ZodIssue): string {
  switch (issue.code) {
    case "invalid_type":
      return `must be ${TYPE_NAMES[issue.expected] ?? issue.expected}`;
    case "invalid_value":
      return `must be one of: ${issue.values.join(", ")}`;
    case "too_big":
      return `must be at most ${issue.maximum}${UNITS[issue.origin] ?? ""}`;
    case "too_small":
      return `must be at least ${issue.minimum}${UNITS[issue.origin] ?? ""}`;
    default:
      return issue.message;
  }
}

function keysAt(path: PropertyKey[]): string[] {
  const { snapshot, pullRequest, pages } = repositoryConfigSchema.shape;
  if (path[0] === "snapshot") return Object.keys(snapshot.unwrap().shape);
  if (path[0] === "pullRequest") return Object.keys(pullRequest.unwrap().shape);
  if (path[0] === "pages") return Object.keys(pages.unwrap().element.shape);
  return Object.keys(repositoryConfigSchema.shape);
}

/** Where the key is written, or its nearest ancestor when it is missing. */
function offsetOf(document: Document, path: PropertyKey[]): number {
  if (path.length === 0) return document.contents?.range?.[0] ?? 0;
  const parentPath = path.slice(0, -1);
  const parent = document.getIn(parentPath, true);
  const node = isMap(parent)
    ? parent.items.find(({ key }) => isScalar(key) && String(key.value) === path.at(-1))?.key
    : document.getIn(path, true);
  return (isNode(node) ? node.range?.[0] : undefined) ?? offsetOf(document, parentPath);
}
