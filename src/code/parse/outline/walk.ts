import type { Node } from "web-tree-sitter";
import { clip, onOneLine } from "../../../text.ts";
import type { Definition, OutlineOptions } from "../../codebase.ts";
import { type DefinitionContext, type DefinitionMatch, field, type Grammar } from "./grammar.ts";

export type Declaration = Omit<Definition, "doc" | "docLines">;

const MAX_SIGNATURE_CHARACTERS = 500;
/** Enough to reach into `if` blocks, `#ifdef`s and a module wrapped in a function, but not through data. */
const MAX_DEPTH = 8;
const MAX_DEPTH_IF_NESTED = 40;
const MAX_NESTING = 12;

/** The kinds whose members are listed. Others are entered only for a nested outline, which keeps the walk cheap. */
export const CONTAINERS = new Set("class struct interface trait enum module namespace impl extension actor".split(" "));
/** Kinds that are their members' `parent`, but are not listed as definitions themselves. */
const UNLISTED = new Set(["impl", "extension"]);

export interface WalkOptions extends OutlineOptions {
  /** From `Grammar.exportedNames`. */
  exported: ReadonlySet<string> | undefined;
}

interface Scope {
  container: (DefinitionContext["container"] & { name: string }) | undefined;
  /** Nodes since the container, wrappers aside. */
  depth: number;
  nesting: number;
}

function lastLineOf(node: Node): number {
  const { row, column } = node.endPosition;
  return column === 0 && row > node.startPosition.row ? row : row + 1;
}

/** On one line and without comments, so that it is the same however a formatter wraps it. */
export function normaliseSignature(text: string): string {
  const oneLine = onOneLine(text.slice(0, 8 * MAX_SIGNATURE_CHARACTERS).replace(/(^|\s)(\/\/|#) [^\n]*/g, " "));
  const unwrapped = oneLine.replace(/([([<]) /g, "$1").replace(/,? ([)\]])/g, "$1");
  return clip(unwrapped.replace(/ ?(=>|[{:=;])$/, ""), MAX_SIGNATURE_CHARACTERS);
}

/** Lists a tree's definitions in the order they are written, each container before its members. */
export function findDeclarations(
  root: Node,
  text: string,
  grammar: Grammar,
  { exported, nested }: WalkOptions,
): Declaration[] {
  const declarations: Declaration[] = [];
  const maxDepth = nested ? MAX_DEPTH_IF_NESTED : MAX_DEPTH;

  function matchNode(node: Node, type: string, scope: Scope): DefinitionMatch | undefined {
    const rule = Object.hasOwn(grammar.definitions, type) ? grammar.definitions[type] : undefined;
    return typeof rule === "string" ? { kind: rule } : rule?.(node, scope.depth <= (scope.container ? 1 : 0));
  }

  function declare(
    node: Node,
    outer: Node,
    found: DefinitionMatch,
    scope: Scope,
    section?: string,
  ): Declaration | undefined {
    const nameNode = found.name ?? field(node, "name");
    if (!nameNode || nameNode.text === "") return undefined;
    const name = clip(onOneLine(nameNode.text).replace(/^['"]|['"]$/g, ""), 200);
    const { container } = scope;
    const modifiers = text.slice(outer.startIndex, nameNode.startIndex);
    const signatureEnd = (found.body ?? field(node, "body"))?.startIndex ?? node.endIndex;
    const headText = text.slice(outer.startIndex, signatureEnd).replace(/(\n\s*#[^\n]*)+\s*$/, "");
    const start = outer.startPosition.row + 1;
    const headEnd = start + headText.trimEnd().split("\n").length - 1;
    const parent = found.parent ?? container?.name;
    const isMember = parent !== undefined && container?.kind !== "namespace";
    return {
      name,
      kind: found.kind === "function" && isMember ? "method" : found.kind,
      parent,
      lines: { start, end: lastLineOf(outer) },
      head: { start: Math.min(nameNode.startPosition.row + 1, headEnd), end: headEnd },
      signature: normaliseSignature(headText),
      isPublic:
        grammar.isPublic({ node, name, modifiers, container, section }) || (!container && !!exported?.has(name)),
    };
  }

  function visit(node: Node, outer: Node, scope: Scope, section: string | undefined): void {
    // Each reading of a node's property is a call into WebAssembly.
    const { type } = node;
    const found = matchNode(node, type, scope);
    if (found?.kind === "tests") return;
    const declaration = found && declare(node, outer, found, scope, section);
    if (!declaration) {
      if (grammar.wrappers?.includes(type)) visitChildren(node, scope, { outer, section });
      else if (scope.depth < maxDepth) visitChildren(node, { ...scope, depth: scope.depth + 1 }, { section });
      return;
    }
    if (!UNLISTED.has(declaration.kind)) declarations.push(declaration);
    const isContainer = CONTAINERS.has(declaration.kind);
    if ((isContainer || nested) && scope.nesting < MAX_NESTING) {
      // Nothing in a function is at the top, or its local variables would be listed.
      visitChildren(node, { container: declaration, depth: isContainer ? 0 : 2, nesting: scope.nesting + 1 }, {});
    }
  }

  function visitChildren(node: Node, scope: Scope, inherited: { outer?: Node; section?: string | undefined }): void {
    const { namedChildren } = node;
    // A wrapper around several definitions, such as Go's `const (…)`, belongs to none of them.
    const isShared =
      inherited.outer && namedChildren.filter((child) => Object.hasOwn(grammar.definitions, child.type)).length > 1;
    let { section } = inherited;
    for (const child of namedChildren) {
      section = grammar.sectionOf?.(child) ?? section;
      if (child.namedChildCount > 0) visit(child, (!isShared && inherited.outer) || child, scope, section);
    }
  }

  visitChildren(root, { container: undefined, depth: 0, nesting: 0 }, {});
  return declarations;
}
