import type { Node } from "web-tree-sitter";
import { childOfType, type DefinitionContext, type DefinitionMatch, field, type Grammar } from "../grammar.ts";

function isDeclaredPublic({ modifiers, container }: DefinitionContext): boolean {
  const isOpen =
    /\b(public|protected)\b/.test(modifiers) || (container?.kind === "interface" && !/\bprivate\b/.test(modifiers));
  return isOpen && (container?.isPublic ?? true);
}

function javaConstant(node: Node): DefinitionMatch | undefined {
  const declarator = field(node, "declarator");
  const name = field(declarator, "name");
  return /^[A-Z]/.test(name?.text ?? "") ? { kind: "constant", name, body: field(declarator, "value") } : undefined;
}

export const java: Grammar = {
  name: "java",
  definitions: {
    class_declaration: "class",
    record_declaration: "class",
    interface_declaration: "interface",
    annotation_type_declaration: "interface",
    enum_declaration: "enum",
    method_declaration: "method",
    constructor_declaration: "method",
    field_declaration: javaConstant,
  },
  isPublic: isDeclaredPublic,
};

export const csharp: Grammar = {
  name: "c_sharp",
  definitions: {
    class_declaration: "class",
    record_declaration: "class",
    struct_declaration: "struct",
    interface_declaration: "interface",
    enum_declaration: "enum",
    delegate_declaration: "type",
    method_declaration: "method",
    constructor_declaration: "method",
    local_function_statement: "function",
    property_declaration: (node) => ({ kind: "property", body: field(node, "accessors") ?? field(node, "value") }),
  },
  isPublic: isDeclaredPublic,
};

function swiftProperty(node: Node, isTop: boolean): DefinitionMatch | undefined {
  return isTop ? { kind: "property", body: field(node, "value") ?? field(node, "computed_value") } : undefined;
}

export const swift: Grammar = {
  name: "swift",
  definitions: {
    class_declaration: (node) => ({ kind: field(node, "declaration_kind")?.text ?? "class" }),
    protocol_declaration: "interface",
    function_declaration: "function",
    protocol_function_declaration: "method",
    init_declaration: (node) => ({ kind: "method", name: node.children.find((child) => child.type === "init") }),
    typealias_declaration: (node) => ({ kind: "type", name: childOfType(node, "type_identifier") }),
    property_declaration: swiftProperty,
  },
  // An app's own types are all internal, so that counts as public.
  isPublic: ({ modifiers, container }) => !/\b(file)?private\b(?!\()/.test(modifiers) && (container?.isPublic ?? true),
};
