import { type ParseEntry, parse } from "shell-quote";
import { hasFileExtension } from "./code-span.ts";
import { wordSet } from "./standard-names.ts";

/** What a command line needs from the repository. */
export type CommandNeed =
  /** `runner` is the family of tools that share a list of names: npm, pnpm, yarn and bun all read package.json. */
  { kind: "script"; runner: string; name: string; mayBeProgram: boolean } | { kind: "file"; path: string };

/** `pnpm build` and `yarn build` run a script, unless the word is one of the tool's own commands. */
const BUILT_IN = wordSet(`
  add approve-builds audit bin cache ci config create dedupe deploy dlx doctor env exec fetch global help i import info
  init install licenses link list login logout ls node outdated pack patch plugin pm prune publish rebuild remove rm root
  self-update set setup store uninstall unlink up update upgrade version view why workspace workspaces x`);
const OPTIONS_WITH_VALUE = wordSet(`
  -C -F -f -w --cwd --dir --directory --file --filter --prefix --workspace --justfile --manifest-path -d`);
const WRAPPERS = wordSet("sudo time env exec");
const INTERPRETERS = wordSet("node tsx ts-node python python3 ruby php perl bash sh zsh source");

/** A backslash continues a line. */
export function commandLines(script: string): string[] {
  return script.split(/(?<!\\)\r?\n/);
}

/** Each simple command in a line of shell, as words. Variables are left unexpanded. */
export function simpleCommands(line: string): string[][] {
  const commands: string[][] = [[]];
  const tokens = tokensOf(line);
  for (const [index, token] of tokens.entries()) {
    // A file that a command writes need not exist.
    if (isRedirection(token) || isRedirection(tokens[index - 1])) continue;
    if (typeof token === "string") commands.at(-1)?.push(token);
    else if ("pattern" in token) commands.at(-1)?.push(token.pattern);
    else commands.push([]);
  }
  return commands.map(withoutPrefixes).filter((command) => command.length > 0);
}

function isRedirection(token: ParseEntry | undefined): boolean {
  return typeof token === "object" && "op" in token && token.op.startsWith(">");
}

function tokensOf(line: string): ParseEntry[] {
  try {
    return parse(line.replace(/<([\w -]+)>/g, "$$PLACEHOLDER"), (name) => `$${name}`);
  } catch {
    // A malformed substitution: nothing in such a line can be checked.
    return [];
  }
}

function withoutPrefixes(command: string[]): string[] {
  const start = command.findIndex((word) => !/^\w+=/.test(word) && !WRAPPERS.has(word) && word !== "$");
  return start < 0 ? [] : command.slice(start);
}

export function needsOf([program = "", ...rest]: readonly string[]): CommandNeed[] {
  const operands = operandsOf(program, rest);
  const needs = [...scriptsOf(program, operands), ...filesOf(program, rest)];
  return needs.filter((need) => /^[\w./@:+-]+$/.test(need.kind === "file" ? need.path : need.name));
}

function operandsOf(program: string, parameters: readonly string[]): string[] {
  const takesValue = (option = ""): boolean => OPTIONS_WITH_VALUE.has(option) && `${program} ${option}` !== "pnpm -w";
  return parameters.filter((word, index) => !/^-|=|^\d+$/.test(word) && !takesValue(parameters[index - 1]));
}

function scriptsOf(program: string, operands: string[]): CommandNeed[] {
  const [first, second] = operands;
  const script = (runner: string, name: string | undefined, mayBeProgram = false): CommandNeed[] =>
    name ? [{ kind: "script", runner, name, mayBeProgram }] : [];
  const isRun = first === "run" || first === "run-script";

  switch (program) {
    case "npm":
      return script("npm", isRun ? second : ["test", "start"].find((name) => name === first));
    case "pnpm":
    case "yarn":
      if (isRun) return script("npm", second, program === "yarn");
      return first === undefined || BUILT_IN.has(first) ? [] : script("npm", first, true);
    case "bun":
      return isRun && !hasFileExtension(second ?? "") ? script("npm", second, true) : [];
    case "make":
      return operands.flatMap((target) => script("make", target));
    case "just":
      return script("just", first);
    case "deno":
      return first === "task" ? script("deno", second) : [];
    case "composer":
      return isRun ? script("composer", second) : [];
    default:
      return [];
  }
}

function filesOf(program: string, [first = "", second = ""]: readonly string[]): CommandNeed[] {
  const file = (path: string): CommandNeed[] => [{ kind: "file", path: path.replace(/^\.\//, "") }];
  if (program.includes("/") && hasFileExtension(program)) return file(program);
  if (/^(\.\/)?(scripts?|tools|hack|ci)\//.test(program)) return file(program);
  if (INTERPRETERS.has(program) && hasFileExtension(first)) return file(first);
  const isGoPackage = program === "go" && (first === "run" || first === "build") && /^\.\/[\w/-]+$/.test(second);
  return isGoPackage ? file(second) : [];
}
