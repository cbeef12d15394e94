import type { Node } from "web-tree-sitter";
import { blanked, type DefinitionMatch, field, type Grammar } from "../grammar.ts";

const FUNCTIONS = ["arrow_function", "function_expression", "generator_function"];

function ofValue(name: Node | undefined, value: Node | undefined): DefinitionMatch | undefined {
  if (value?.type === "class") return { kind: "class", name, body: field(value, "body") };
  return FUNCTIONS.includes(value?.type ?? "") ? { kind: "function", name, body: field(value, "body") } : undefined;
}

function variable(node: Node, isTop: boolean): DefinitionMatch | undefined {
  const [name, value] = [field(node, "name"), field(node, "value")];
  if (name?.type !== "identifier") return undefined;
  const isImport = /^(await import|require)\(/.test(value?.text ?? "");
  return ofValue(name, value) ?? (isTop && !isImport ? { kind: "variable", name, body: value } : undefined);
}

/** `exports.run = function () {}` and `Parser.prototype.parse = …` */
function assignment(node: Node): DefinitionMatch | undefined {
  const [target, value] = [field(node, "left"), field(node, "right")];
  if (target?.type !== "member_expression") return undefined;
  const isDefault = target.text === "module.exports";
  const found = ofValue((isDefault && field(value, "name")) || field(target, "property"), value);
  const owner = field(target, "object")?.text.replace(/\.prototype$/, "") ?? "";
  return found && { ...found, parent: /^(module|exports|module\.exports)$/.test(owner) ? undefined : owner };
}

function exportedNames(text: string): Set<string> {
  const lists = text.match(
    /^(export (type )?|module\.exports = )\{[^{}]*\}|^(export default|export =|.{0,40}\bexports(\.\w+)? =) \w+/gm,
  );
  return new Set(lists?.join(" ").match(/[\w$]+/g));
}

const rules: Omit<Grammar, "name"> = {
  definitions: {
    function_declaration: "function",
    generator_function_declaration: "function",
    function_signature: "function",
    class_declaration: "class",
    abstract_class_declaration: "class",
    interface_declaration: "interface",
    enum_declaration: "enum",
    internal_module: "namespace",
    module: "namespace",
    method_definition: "method",
    method_signature: "method",
    abstract_method_signature: "method",
    type_alias_declaration: (node) => ({ kind: "type", body: field(node, "value") }),
    public_field_definition: (node) => ofValue(field(node, "name"), field(node, "value")),
    field_definition: (node) => ofValue(field(node, "property"), field(node, "value")),
    variable_declarator: variable,
    assignment_expression: assignment,
  },
  wrappers: [
    "export_statement",
    "lexical_declaration",
    "variable_declaration",
    "ambient_declaration",
    "expression_statement",
  ],
  exportedNames,
  // After the parameters or the return type, but not where a return type or a block of another kind opens.
  opensBody: /^(?!.*\b(?:if|else|for|while|switch|catch|class)\b)(?:.*\)|\s*\}).*(?<![:&|,=(]) \{$/,
  isPublic({ node, name, modifiers, container }) {
    if (name.startsWith("#") || /\b(private|protected)\b/.test(modifiers)) return false;
    if (node.type === "assignment_expression") return !name.startsWith("_");
    return /^(export|declare)\b/m.test(modifiers) || (container?.isPublic ?? false);
  },
};

export const javascript: Grammar = { ...rules, name: "javascript" };
export const typescript: Grammar = { ...rules, name: "typescript" };
export const tsx: Grammar = { ...rules, name: "tsx" };

/** Vue and Svelte files: only their scripts are parsed. */
export const component: Grammar = {
  ...typescript,
  prepare(text) {
    let isInScript = false;
    const pieces = text.split(/(<script\b[^<>]*>|<\/script>)/).map((piece, index) => {
      const isTag = index % 2 === 1;
      if (isTag) isInScript = piece !== "</script>";
      return isInScript && !isTag ? piece : blanked(piece);
    });
    return pieces.join("");
  },
};
