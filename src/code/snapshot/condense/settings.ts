import { indentOf, splitLines } from "../../../text.ts";
import { Excerpt } from "./excerpt.ts";

const MAX_LINES = 5000;
const [VITAL, ESSENTIAL, ORDINARY, INCIDENTAL] = [0, 1, 2, 3];

/** These count with all that is nested in them. */
const ESSENTIAL_KEY =
  /^[\s"[<-]*(?:project\.)?(scripts?|bin|workspaces?|members|modules|engines|run|on)\b["\]]*\s*([:=>]|$)/;
const INCIDENTAL_KEY =
  /dev-?dependencies|dependency-groups|keywords|classifiers|authors?|maintainers|developers|funding|licen[cs]es?|urls|bugs|homepage|repository|lint|ruff|mypy|pyright|coverage|permissions|concurrency|plugins|\b(with|env|if|id|shell):/i;
const IDENTITY = /^[\s"<]*(name|description|artifactId|main|packageManager|requires-python)"?\s*[:=>]/;
const COMMAND = /^(FROM|CMD|ENTRYPOINT|EXPOSE|module) |uses: .*(publish|release|deploy)/;
const CHECK_STEP = /\brun: .*\b(tests?|lint|fmt|format|check|clippy|build|publish)\b/;
const MAKE_TARGET = /^\w[\w./ -]*:(?!=)/;

function tierOf(text: string, parents: readonly { tier: number }[], isMakefile: boolean): number {
  const inherited = parents.at(-1)?.tier ?? ORDINARY;
  if (inherited !== ORDINARY) return inherited;
  if (isMakefile) return MAKE_TARGET.test(text) ? ESSENTIAL : ORDINARY;
  if (ESSENTIAL_KEY.test(text) || COMMAND.test(text) || (parents.length <= 1 && IDENTITY.test(text))) return ESSENTIAL;
  const key = /^[^:=]*[:=]?/.exec(text)?.[0] ?? "";
  return INCIDENTAL_KEY.test(key) || text.endsWith("// indirect") ? INCIDENTAL : ORDINARY;
}

function withoutComments(lines: readonly string[]): string[] {
  const text = lines.join("\n").replace(/<!--[\s\S]*?(-->|$)/g, (comment) => comment.replace(/[^\n]+/g, ""));
  return splitLines(text).map((line) => (/^\s*(#(?!!)|\/\/)/.test(line) ? "" : line.slice(0, 200)));
}

/** A manifest, build or CI file as its names and commands first, and its tool settings last. */
export function condenseSettings(lines: readonly string[], room: number): Excerpt {
  const excerpt = new Excerpt(lines, { maxLineLength: 160, isCode: true });
  const texts = withoutComments(lines.slice(0, MAX_LINES));
  const isMakefile = texts.some((text, index) => MAKE_TARGET.test(text) && texts[index + 1]?.startsWith("\t"));
  const pieces: { chain: number[]; order: number }[] = [];
  let open: { line: number; indent: number; tier: number; children: number }[] = [];

  for (const [index, text] of texts.entries()) {
    if (!/\w|\{/.test(text)) continue;
    // A TOML table holds the lines below it without indenting them.
    const indent = /^\[+\w/.test(text) ? -1 : indentOf(text);
    open = open.filter((parent) => parent.indent < indent).slice(0, 12);
    const parent = open.at(-1);
    const tier = tierOf(text, open, isMakefile);
    // One long shell script must not keep out the commands after it.
    const isLateInScript =
      parent && ++parent.children > 3 && (isMakefile || /run: [|>]/.test(excerpt.textOf(parent.line)));
    const order = isLateInScript ? INCIDENTAL : tier;
    open.push({ line: index + 1, indent, tier, children: 0 });
    pieces.push({ chain: open.map(({ line }) => line), order: CHECK_STEP.test(text) ? VITAL : order });
  }
  pieces.sort((left, right) => left.order - right.order).every(({ chain }) => excerpt.add(chain, room));
  return excerpt;
}
