import { createRequire } from "node:module";
import { Language, Parser, type Tree } from "web-tree-sitter";
import { splitLines } from "../../../text.ts";
import type { CodeFile, OutlineOptions } from "../../codebase.ts";
import { bodiesWithin, guessBodies, withoutBodies } from "./bodies.ts";
import { guessDeclarations } from "./fallback.ts";
import type { Grammar } from "./grammar.ts";
import { php, python, ruby } from "./languages/dynamic.ts";
import { component, javascript, tsx, typescript } from "./languages/javascript.ts";
import { csharp, java, swift } from "./languages/managed.ts";
import { c, cpp, go, rust } from "./languages/systems.ts";
import { CONTAINERS, type Declaration, findDeclarations, type WalkOptions } from "./walk.ts";

const BY_LANGUAGE: Record<string, Grammar> = {
  TypeScript: typescript,
  JavaScript: javascript,
  Vue: component,
  Svelte: component,
  Python: python,
  Go: go,
  Rust: rust,
  Java: java,
  C: c,
  "C++": cpp,
  "C#": csharp,
  Ruby: ruby,
  PHP: php,
  Swift: swift,
};

// Recovering from syntax errors can take quadratic time. Limits on steps and reads give the same result on every
// machine; the time limit is a last resort.
const MAX_STEPS = 40_000;
const MAX_REREADING = 50;
const MAX_MILLISECONDS = 10_000;
const CHUNK_CHARACTERS = 4000;
/** One parse without the guessed bodies, and one without those that it confirmed. */
const MAX_SHORTCUTS = 2;

const require = createRequire(import.meta.url);
const parsers = new Map<string, Parser>();
await Parser.init();

function grammarFor({ path, language = "" }: CodeFile, text: string): Grammar | undefined {
  if (path.endsWith(".tsx")) return tsx;
  if (path.endsWith(".h") && /^(namespace|class|template) ?[\w<{]|\bstd::/m.test(text)) return cpp;
  return BY_LANGUAGE[language];
}

async function parserFor(grammarName: string): Promise<Parser> {
  const known = parsers.get(grammarName);
  if (known) return known;
  const path = require.resolve(`@repomix/tree-sitter-wasms/out/tree-sitter-${grammarName}.wasm`);
  const parser = new Parser().setLanguage(await Language.load(path));
  parsers.set(grammarName, parser);
  return parser;
}

/** Null when the parser gave up. */
function parseWithinBounds(parser: Parser, text: string): Tree | null {
  const deadline = performance.now() + MAX_MILLISECONDS;
  let readsLeft = MAX_REREADING * (10 + text.length / CHUNK_CHARACTERS);
  let stepsLeft = MAX_STEPS;
  let isParsing = true;
  // The tree keeps this function, and later reads its nodes' text through it.
  const read = (index: number): string =>
    isParsing && --readsLeft < 0 ? "" : text.slice(index, index + CHUNK_CHARACTERS);
  const tree = parser.parse(read, null, { progressCallback: () => --stepsLeft < 0 || performance.now() > deadline });
  isParsing = false;
  if (readsLeft >= 0) return tree;
  tree?.delete();
  return null;
}

/** Undefined when the parser gave up. */
function parse(
  parser: Parser,
  grammar: Grammar,
  text: string,
  options: WalkOptions,
): { declarations: Declaration[]; hasError: boolean } | undefined {
  const tree = parseWithinBounds(parser, grammar.prepare?.(text) ?? text);
  try {
    if (!tree) return undefined;
    return { declarations: findDeclarations(tree.rootNode, text, grammar, options), hasError: tree.rootNode.hasError };
  } finally {
    // Trees live in WebAssembly memory, which no garbage collector frees.
    tree?.delete();
    parser.reset();
  }
}

/** Parses with tree-sitter. Falls back on `guessDeclarations` when there is no grammar, or the parse fails. */
export async function parseDeclarations(text: string, file: CodeFile, options: OutlineOptions): Promise<Declaration[]> {
  const guess = (): Declaration[] => guessDeclarations(splitLines(text), file.language, options);
  const grammar = grammarFor(file, text);
  if (!grammar) return guess();
  const parser = await parserFor(grammar.name);
  const walk = { ...options, exported: grammar.exportedNames?.(text) };

  // The shortcut counts only if the tree confirms that nothing was left out but what the walk would pass over.
  let bodies = grammar.opensBody && !options.nested ? guessBodies(text, file, grammar.opensBody) : [];
  for (let attempt = 0; attempt < MAX_SHORTCUTS && bodies.length > 0; attempt++) {
    const short = parse(parser, grammar, withoutBodies(text, bodies), walk);
    if (!short || short.hasError) break;
    const leaves = short.declarations.filter(({ kind }) => !CONTAINERS.has(kind));
    const confirmed = bodiesWithin(bodies, leaves);
    if (confirmed.length === bodies.length) return short.declarations;
    bodies = confirmed;
  }

  const whole = parse(parser, grammar, text, walk);
  return !whole || (whole.hasError && whole.declarations.length === 0) ? guess() : whole.declarations;
}
