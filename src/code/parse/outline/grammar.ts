import type { Node } from "web-tree-sitter";

/** What decides whether a definition is public. */
export interface DefinitionContext {
  node: Node;
  name: string;
  /** What is written before its name: `export async function`, `private static`. */
  modifiers: string;
  container: { kind: string; isPublic: boolean } | undefined;
  /** The latest `private` or `public:` label in the container. */
  section: string | undefined;
}

/** What a node defines. All but `kind` have defaults that fit most grammars. */
export interface DefinitionMatch {
  kind: string;
  name?: Node | null | undefined;
  /** Where the signature ends. */
  body?: Node | null | undefined;
  /** For a method that is written outside its type. */
  parent?: string | undefined;
}

export interface Grammar {
  /** As in `tree-sitter-<name>.wasm`. */
  name: string;
  /** By node type: the kind it defines, or a function that inspects the node. `isTop` means outside any block or expression. */
  definitions: Record<string, string | ((node: Node, isTop: boolean) => DefinitionMatch | undefined)>;
  /** Nodes that belong to the definition inside them, such as `export`. */
  wrappers?: string[];
  isPublic(context: DefinitionContext): boolean;
  /** Recognises a label that sets the visibility of what follows. */
  sectionOf?(node: Node): string | undefined;
  /** Names that are made public by a statement elsewhere in the file. */
  exportedNames?(text: string): Set<string>;
  /** Matches a line that likely opens a function's body with its last character, `{`. A wrong guess only costs time. */
  opensBody?: RegExp;
  /** Blanks what the grammar cannot parse, keeping every offset. */
  prepare?(text: string): string;
}

export function field(node: Node | null | undefined, name: string): Node | undefined {
  return node?.childForFieldName(name) ?? undefined;
}

export function childOfType(node: Node, ...types: string[]): Node | undefined {
  return node.namedChildren.find((child) => types.includes(child.type));
}

export function blanked(text: string): string {
  return text.replace(/[^\n]/g, " ");
}
