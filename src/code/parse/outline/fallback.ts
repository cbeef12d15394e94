import { indentOf } from "../../../text.ts";
import type { OutlineOptions } from "../../codebase.ts";
import { CONTAINERS, type Declaration, normaliseSignature } from "./walk.ts";

const KIND_BY_KEYWORD: Record<string, string> = {
  object: "class",
  record: "class",
  contract: "class",
  defmodule: "module",
  defprotocol: "interface",
  protocol: "interface",
  service: "interface",
  message: "struct",
  model: "struct",
  typealias: "type",
  newtype: "type",
  data: "type",
};
const FUNCTION_KEYWORD = /^(fun|func|function|fn|defp?|defn-?|defmacrop?|defun|sub|proc|procedure|subroutine|rpc)$/;

const KEYWORD_FORM =
  /^\s*\(?(?:(?:public|private|protected|internal|open|override|abstract|sealed|final|static|data|case|enum|inline|value|suspend|operator|infix|annotation|actual|expect|async|export|default|pub|local|implicit|inner|@\w+) ){0,6}(?<keyword>class|interface|object|struct|enum|trait|record|contract|module|defmodule|defprotocol|protocol|service|message|model|type|typealias|newtype|data|fun(?! interface)|func|function|fn|defp?|defn-?|defmacrop?|defun|sub|proc|procedure|subroutine|rpc|fun interface) +(?:<[^>]{0,80}> )?(?<name>[A-Za-z_][\w.:?!-]*)/;

/** Forms that the keyword pattern does not know, by language. */
const LANGUAGE_FORMS: Record<string, RegExp> = {
  SQL: /^\s*create\s+(?:(?:or replace|unique|materialized|temp\w*) +)*(?<keyword>table|view|index|function|procedure|trigger|type|schema|sequence)\s+(?:if not exists +)?(?<name>[\w."`[\]]+)/i,
  HCL: /^(?<keyword>resource|data|module|variable|output|provider) +(?<name>"[^"]+"(?: +"[^"]+")?)/,
  Shell: /^\s*(?:function +(?=[\w:.-]+)|(?=[\w:.-]+ ?\(\)))(?<name>[\w:.-]+)/,
  Haskell: /^(?:(?<keyword>data|newtype|type|class) +(?=[A-Z])|(?=[a-z][\w']* ::))(?<name>[\w']+)/,
  OCaml: /^(?:let(?: rec)?|val|(?<keyword>type|module)) +(?<name>\w+)/,
  Erlang: /^(?<name>[a-z]\w*)\(.*->/,
  R: /^(?<name>[\w.]+) *(?:<-|=) *function\b/,
  Yacc: /^(?<name>\w+):/,
  YAML: /^(?<name>[\w-]+):/,
  TOML: /^\[+(?<name>[^\]]+)\]/,
};
/** A last resort for C-like languages: `Type name(…) {`. */
const BRACE_FORM = /^\s{0,4}(?!return|else|new|throw|await)[\w<>[\]?*]+ [\w<>[\]?*, ]{0,80}?\b(?<name>\w+)\([^;]*\{$/;

function kindOf(keyword: string | undefined, language: string | undefined): string {
  if (keyword === undefined) return language === "YAML" || language === "TOML" ? "section" : "function";
  if (language === "HCL") return keyword;
  const word = keyword.toLowerCase().replace("fun interface", "interface");
  return FUNCTION_KEYWORD.test(word) ? "function" : (KIND_BY_KEYWORD[word] ?? word);
}

/** A block lasts while lines are indented further, and takes in the line that closes it. */
function endOfBlock(lines: readonly string[], start: number): number {
  const indent = indentOf(lines[start - 1] ?? "");
  let end = start;
  for (let line = start + 1; line <= lines.length; line++) {
    const text = lines[line - 1] ?? "";
    if (text.trim() === "") continue;
    const isCloser = indentOf(text) === indent && /^\s*([{})\]]|end\b)/i.test(text);
    if (indentOf(text) <= indent && !isCloser) break;
    end = line;
  }
  return end;
}

/** Definitions by keyword and indentation, for a language without a grammar or a file its grammar cannot parse. */
export function guessDeclarations(
  lines: readonly string[],
  language: string | undefined,
  { nested }: OutlineOptions,
): Declaration[] {
  const own = LANGUAGE_FORMS[language ?? ""];
  const forms = own ? [own] : [KEYWORD_FORM, BRACE_FORM];
  const declarations: Declaration[] = [];
  let open: Declaration[] = [];

  for (const [index, whole] of lines.entries()) {
    const [text, start] = [whole.slice(0, 300), index + 1];
    open = open.filter((declaration) => declaration.lines.end >= start);
    const container = open.at(-1);
    if (container && (!(nested || CONTAINERS.has(container.kind)) || open.length > 8)) continue;
    const groups = forms.map((form) => form.exec(text)?.groups).find(Boolean);
    if (!groups?.name) continue;

    const fullName = groups.name.replace(/" +"/, ".").replace(/["`[\]]|:$/g, "");
    const kind = kindOf(groups.keyword, language);
    const name = kind === "function" && !own ? (fullName.split(/[.:]/).at(-1) ?? fullName) : fullName;
    const declaration: Declaration = {
      name,
      kind,
      parent: container?.name,
      lines: { start, end: endOfBlock(lines, start) },
      head: { start, end: start },
      signature: normaliseSignature(text.replace(/(?<=\)) ?\{.*| do$|, do:.*|(?<=\)(?::[^=]{1,80})?) = .*/, "")),
      isPublic: !/^\s*(private|protected|internal|local|defp|defmacrop)\b/.test(text) && !name.startsWith("_"),
    };
    declarations.push(declaration);
    open.push(declaration);
  }
  return declarations;
}
