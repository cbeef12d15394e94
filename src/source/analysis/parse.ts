import { createRequire } from "node:module";
import { Language, Parser } from "web-tree-sitter";
import type { CodeFile, Outline } from "../../snapshot/codebase.ts";
import { grammarFor } from "../../snapshot/outline/grammars.ts";
import { buildOutline } from "../../snapshot/outline/outline.ts";

/** Error recovery can be quadratic. Counting steps rather than seconds keeps the result the same everywhere. */
const MAX_STEPS = 40_000;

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

export async function outlineText(text: string, file: CodeFile): Promise<Outline> {
  const grammar = grammarFor(file, text);
  if (!grammar) return buildOutline(text, file, undefined);

  const parser = await parserFor(grammar.name);
  let steps = 0;
  const tree = parser.parse(grammar.prepare?.(text) ?? text, null, { progressCallback: () => ++steps > MAX_STEPS });
  try {
    return buildOutline(text, file, tree ? { root: tree.rootNode, grammar } : undefined);
  } finally {
    // Trees live in WebAssembly memory, which no garbage collector frees.
    tree?.delete();
    parser.reset();
  }
}
