import type { Node } from "web-tree-sitter";
import { blanked, childOfType, type DefinitionMatch, field, type Grammar } from "../grammar.ts";

/** `Router` from `(r *Router[T])` or `Router<'a, T>`. */
function typeNameIn(node: Node | undefined): Node | undefined {
  return node?.type === "type_identifier" ? node : node?.descendantsOfType("type_identifier")[0];
}

function goType(node: Node): DefinitionMatch {
  const type = field(node, "type");
  if (type?.type === "struct_type") return { kind: "struct", body: type.lastChild };
  return type?.type === "interface_type" ? { kind: "interface", body: type.child(1) } : { kind: "type" };
}

function valued(kind: string): (node: Node) => DefinitionMatch {
  return (node) => ({ kind, body: field(node, "value") });
}

/** `walk := func(…) {…}` is Go's way to write a function in a function. */
function goClosure(node: Node): DefinitionMatch | undefined {
  const value = field(node, "right")?.firstNamedChild;
  if (value?.type !== "func_literal") return undefined;
  return { kind: "function", name: field(node, "left")?.firstNamedChild, body: field(value, "body") };
}

export const go: Grammar = {
  name: "go",
  definitions: {
    function_declaration: "function",
    method_declaration: (node) => ({ kind: "method", parent: typeNameIn(field(node, "receiver"))?.text }),
    method_elem: "method",
    type_spec: goType,
    type_alias: "type",
    const_spec: valued("constant"),
    var_spec: valued("variable"),
    short_var_declaration: goClosure,
  },
  wrappers: ["type_declaration", "const_declaration", "var_declaration"],
  isPublic: ({ name }) => /^\p{Lu}/u.test(name),
};

export const rust: Grammar = {
  name: "rust",
  definitions: {
    function_item: "function",
    function_signature_item: "function",
    struct_item: "struct",
    union_item: "struct",
    enum_item: "enum",
    trait_item: "trait",
    type_item: (node, isTop) => (isTop && node.parent?.parent?.type !== "impl_item" ? { kind: "type" } : undefined),
    const_item: valued("constant"),
    static_item: valued("constant"),
    macro_definition: (node) => ({ kind: "macro", body: node.child(2) }),
    impl_item: (node) => ({ kind: "impl", name: typeNameIn(field(node, "type")) ?? field(node, "type") }),
    mod_item: (node) => ({ kind: node.previousNamedSibling?.text === "#[cfg(test)]" ? "tests" : "module" }),
  },
  isPublic: ({ modifiers, container }) =>
    /^pub\s/.test(modifiers) || (container?.kind === "trait" && container.isPublic),
};

/** C nests a name inside its pointers, parameters and scopes. */
function declared(node: Node): { name: Node; isFunction: boolean; scope: string | undefined } {
  let [name, isFunction, scope] = [node, false, undefined as string | undefined];
  for (;;) {
    if (name.type === "function_declarator") isFunction = true;
    if (name.type === "qualified_identifier") scope = field(name, "scope")?.text.replace(/<.*/s, "");
    const isWrapper = /^(reference|parenthesized)_declarator$/.test(name.type);
    const inner = field(name, name.type === "qualified_identifier" ? "name" : "declarator");
    const next = inner ?? (isWrapper ? name.lastNamedChild : undefined);
    if (!next) return { name, isFunction, scope };
    name = next;
  }
}

function cFunction(node: Node): DefinitionMatch | undefined {
  const { name, isFunction, scope } = declared(node);
  const body = childOfType(node, "field_initializer_list") ?? field(node, "body");
  return isFunction ? { kind: "function", name, body, parent: scope } : undefined;
}

function cType(kind: string): (node: Node) => DefinitionMatch | undefined {
  return (node) => (field(node, "body") ? { kind, name: field(field(node, "name"), "name") } : undefined);
}

const cFamily: Omit<Grammar, "name"> = {
  definitions: {
    function_definition: cFunction,
    declaration: cFunction,
    field_declaration: (node) => (/\(\s*\*/.test(field(node, "declarator")?.text ?? "") ? undefined : cFunction(node)),
    type_definition: (node) => ({ kind: "type", name: declared(node).name, body: field(field(node, "type"), "body") }),
    alias_declaration: "type",
    struct_specifier: cType("struct"),
    union_specifier: cType("struct"),
    class_specifier: cType("class"),
    enum_specifier: cType("enum"),
    preproc_function_def: valued("macro"),
    preproc_def: (node) => field(node, "value") && { kind: "constant", body: field(node, "value") },
  },
  wrappers: ["template_declaration"],
  sectionOf: (node) => (node.type === "access_specifier" ? node.text : undefined),
  isPublic({ modifiers, container, section }) {
    if (!container) return !/\bstatic\b/.test(modifiers);
    return (section ?? (container.kind === "class" ? "private" : "public")) === "public";
  },
  // Export and namespace macros are not C, and derail the parser.
  prepare: (text) =>
    text.replace(
      /(?<!#\s{0,8}\w{1,8} )\b[A-Z][A-Z\d_]{0,40}_(API|EXPORT|EXTERN|INLINE|CONSTEXPR\d*|NOEXCEPT|(BEGIN|END)_(NAMESPACE|EXPORT)|NAMESPACE_(BEGIN|END))\b(?!\()/g,
      blanked,
    ),
};

export const c: Grammar = { ...cFamily, name: "c" };
export const cpp: Grammar = { ...cFamily, name: "cpp" };
