import type { Node } from "web-tree-sitter";
import { childOfType, type DefinitionMatch, field, type Grammar } from "../grammar.ts";

function constant(node: Node, isTop: boolean): DefinitionMatch | undefined {
  const name = field(node, "left");
  return isTop && /^[A-Z]\w*$/.test(name?.text ?? "")
    ? { kind: "constant", name, body: field(node, "right") }
    : undefined;
}

export const python: Grammar = {
  name: "python",
  definitions: { function_definition: "function", class_definition: "class", assignment: constant },
  wrappers: ["decorated_definition", "expression_statement"],
  isPublic: ({ name, container }) => !/^_(?!_\w+__$)/.test(name) && (container?.isPublic ?? true),
};

export const ruby: Grammar = {
  name: "ruby",
  definitions: {
    method: "function",
    singleton_method: "method",
    class: (node) => ({ kind: "class", name: field(field(node, "name"), "name") }),
    module: (node) => ({ kind: "module", name: field(field(node, "name"), "name") }),
    assignment: constant,
  },
  sectionOf: (node) => (node.type === "identifier" ? /^(public|private|protected)$/.exec(node.text)?.[0] : undefined),
  isPublic({ node, section = "public" }) {
    const isMarkedPrivate = /^(private|protected)/.test(field(node.parent?.parent, "method")?.text ?? "");
    return node.type !== "method" || (section === "public" && !isMarkedPrivate);
  },
};

export const php: Grammar = {
  name: "php",
  definitions: {
    function_definition: "function",
    method_declaration: "method",
    class_declaration: "class",
    interface_declaration: "interface",
    trait_declaration: "trait",
    enum_declaration: "enum",
    const_element: (node) => ({ kind: "constant", name: childOfType(node, "name"), body: node.lastNamedChild }),
  },
  wrappers: ["const_declaration"],
  isPublic: ({ modifiers }) => !/\b(private|protected)\b/.test(modifiers),
};
