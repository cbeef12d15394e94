import { indentOf } from "../text.ts";
import { Excerpt, linesIn } from "./excerpt.ts";

const ESSENTIAL =
  /\b(name|description|scripts|bin|main|workspaces?|members|modules?|engines|packageManager|requires-python|run|script|FROM|CMD|ENTRYPOINT|EXPOSE|on)\b["\]]*\s*([:=>]|$|\s[\w[])|^[\w.-]+:(?!=)/;
const INCIDENTAL =
  /dev-?dependencies|dependency-groups|keywords|classifiers|authors?|maintainers|developers|funding|licen[cs]es?|urls|bugs|lint|ruff|mypy|pyright|coverage|permissions|concurrency|\bwith:|\benv:|uses:|\/\/ indirect/i;
const COMMENT = /^\s*(#(?!!)|\/\/|<!--|$)/;

/** A manifest, build or CI file as its names and commands first, and its tool settings last. */
export function condenseSettings(lines: readonly string[], room: number): Excerpt {
  const excerpt = new Excerpt(lines, { maxLineLength: 160, narrowsIndents: true });
  const tiers: number[][][] = [[], [], []];
  let open: { line: number; indent: number; tier: number }[] = [];

  for (const line of linesIn({ start: 1, end: Math.min(lines.length, 5000) })) {
    const text = excerpt.textOf(line).slice(0, 200);
    if (COMMENT.test(text)) continue;
    // A TOML table holds the lines below it without indenting them.
    const indent = /^\[+\w/.test(text) ? -1 : indentOf(text);
    open = open.filter((parent) => parent.indent < indent).slice(0, 12);
    const inherited = open.at(-1)?.tier ?? 1;
    const key = /^[^:=]*[:=]?/.exec(text)?.[0] ?? "";
    const isIncidental = inherited === 2 || (inherited === 1 && INCIDENTAL.test(key)) || text.endsWith("// indirect");
    const isEssential =
      (inherited === 0 && !/^\w+:$/.test(excerpt.textOf(open.at(-1)?.line ?? 0))) || ESSENTIAL.test(text);
    const tier = isIncidental ? 2 : Number(!isEssential);
    open.push({ line, indent, tier });
    tiers[tier]?.push(open.map((parent) => parent.line));
  }
  for (const chains of tiers) chains.every((chain) => excerpt.add(chain, room));
  return excerpt;
}
