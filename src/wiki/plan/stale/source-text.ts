import type { CodeFile, LineRange } from "../../../code/codebase.ts";
import { DEDENT, type Token, tokenize } from "../../../code/parse/tokens.ts";

const VERSION = /(?<![\w.])v?\d{1,9}(?:\.\d{1,9}){1,3}(?:[-.+]?(?:alpha|beta|dev|rc|pre|post|next)[-.]?\d*)?(?![\w.])/g;
const ACTION_PIN = /(?<=@)(?:v\d+|[0-9a-f]{40})(?![\w.])/g;
/** In code, `0.5` or `127.0.0.1` is a value unless the line says otherwise. */
const ABOUT_VERSIONS = /version/i;
/** Settings files hold both. There, a bare `1.5` after its key is a number, and a quoted or longer one a version. */
const PLAIN_NUMBER = /[:=] {0,9}\d+\.\d+ {0,9},?$/;
const MASK = "0.0.0";

/** A file at one commit, as it is compared: by its tokens, with version numbers set aside. */
export class SourceText {
  readonly path: string;
  readonly lines: string[];
  readonly tokens: Token[];
  readonly #versions: string[][];

  constructor({ path, role }: Pick<CodeFile, "path" | "role">, text: string) {
    this.path = path;
    this.lines = text.split("\n");
    const isCode = role === "source" || role === "example" || role === "other";
    const isValue = (line: string): boolean => isCode || PLAIN_NUMBER.test(line);
    this.#versions = this.lines.map((line) => (isValue(line) && !ABOUT_VERSIONS.test(line) ? [] : versionsOn(line)));
    const masked = this.lines.map((line, index) =>
      this.#versions[index]?.length ? line.replace(VERSION, MASK).replace(ACTION_PIN, MASK) : line,
    );
    this.tokens = tokenize(masked.join("\n"), path);
  }

  /** How many blocks end with the last line depends on what follows it, so one end stands for all. */
  tokensIn({ start, end }: LineRange): Token[] {
    const tokens = this.tokens.filter(({ line }) => line >= start && line <= end);
    return tokens.slice(0, tokens.findLastIndex(({ text }) => text !== DEDENT) + 2);
  }

  /** Without white space. */
  textIn({ start, end }: LineRange): string {
    return this.lines
      .slice(start - 1, end)
      .join("")
      .replace(/\s/g, "");
  }

  /** The lines that hold more than comments and white space. */
  get codeLines(): Set<number> {
    return new Set(this.tokens.flatMap(({ text, line }) => text.split("\n").map((_, index) => line + index)));
  }

  get whole(): LineRange {
    return { start: 1, end: this.lines.length };
  }

  versionsIn({ start, end }: LineRange): string[] {
    return this.#versions.slice(start - 1, end).flat();
  }
}

function versionsOn(line: string): string[] {
  const found = [...(line.match(VERSION) ?? []), ...(line.match(ACTION_PIN) ?? [])];
  return found.map((version) => version.replace(/^v/, ""));
}

export function spelling(tokens: readonly Token[]): string {
  return tokens.map(({ text }) => text).join(" ");
}

/** A version bump matters only to prose that names the old version, in full or in part: "Node 18", "Python 3.9". */
export function outdatedVersion(
  prose: string,
  before: readonly string[],
  after: readonly string[],
): string | undefined {
  const current = new Set(after.flatMap(prefixesOf));
  const named = new Set(prose.match(/\d+(?:\.\d+)*/g));
  return before.flatMap(prefixesOf).find((version) => named.has(version) && !current.has(version));
}

function prefixesOf(version: string): string[] {
  const parts = /^\d+(?:\.\d+)*/.exec(version)?.[0].split(".") ?? [];
  return parts.map((_, index) => parts.slice(0, index + 1).join("."));
}
