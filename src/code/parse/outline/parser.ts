import { createRequire } from "node:module";
import { Language, Parser, type Tree } from "web-tree-sitter";
import { splitLines } from "../../../text.ts";
import type { CodeFile } from "../../codebase.ts";
import { guessDeclarations } from "./fallback.ts";
import type { Grammar } from "./grammar.ts";
import { php, python, ruby } from "./languages/dynamic.ts";
import { component, javascript, tsx, typescript } from "./languages/javascript.ts";
import { csharp, java, swift } from "./languages/managed.ts";
import { c, cpp, go, rust } from "./languages/systems.ts";
import { type Declaration, findDeclarations } from "./walk.ts";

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

/** Parses with tree-sitter. Falls back on `guessDeclarations` when there is no grammar, or the parse fails. */
export async function parseDeclarations(text: string, file: CodeFile): Promise<Declaration[]> {
  const guess = (): Declaration[] => guessDeclarations(splitLines(text), file.language);
  const grammar = grammarFor(file, text);
  if (!grammar) return guess();

  const parser = await parserFor(grammar.name);
  const tree = parseWithinBounds(parser, grammar.prepare?.(text) ?? text);
  try {
    if (!tree) return guess();
    const declarations = findDeclarations(tree.rootNode, text, grammar);
    return declarations.length === 0 && tree.rootNode.hasError ? guess() : declarations;
  } finally {
    // Trees live in WebAssembly memory, which no garbage collector frees.
    tree?.delete();
    parser.reset();
  }
}
