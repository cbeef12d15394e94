import { createRequire } from "node:module";
import { Language, Parser, type Tree } from "web-tree-sitter";
import type { CodeFile, Outline } from "../codebase.ts";
import { grammarFor } from "../parse/outline/grammars.ts";
import { buildOutline } from "../parse/outline/outline.ts";

// Recovering from errors can be quadratic. Counting work keeps the outcome the same on every machine;
// the clock is a last resort.
const MAX_STEPS = 40_000;
const MAX_REREADING = 50;
const MAX_MILLISECONDS = 10_000;
const CHUNK_CHARACTERS = 4000;

const require = createRequire(import.meta.url);
const parsers = new Map<string, Parser>();
await Parser.init();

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

export async function outlineText(text: string, file: CodeFile): Promise<Outline> {
  const grammar = grammarFor(file, text);
  if (!grammar) return buildOutline(text, file, undefined);

  const parser = await parserFor(grammar.name);
  const tree = parseWithinBounds(parser, grammar.prepare?.(text) ?? text);
  try {
    return buildOutline(text, file, tree ? { root: tree.rootNode, grammar } : undefined);
  } finally {
    // Trees live in WebAssembly memory, which no garbage collector frees.
    tree?.delete();
    parser.reset();
  }
}
