import type { Node } from "web-tree-sitter";
import { splitLines } from "../../../text.ts";
import type { CodeFile, Definition, Outline } from "../../codebase.ts";
import { findImports } from "../scan/import-statements.ts";
import { maskText } from "../scan/mask.ts";
import { commentAbove, docstringAfter, headerOf } from "./comments.ts";
import { guessDeclarations } from "./fallback.ts";
import type { Grammar } from "./grammar.ts";
import { findHeadings } from "./headings.ts";
import { type Declaration, findDeclarations } from "./walk.ts";

const MAX_DEFINITIONS = 5000;
const PROSE = new Set(["Markdown", "reStructuredText", "AsciiDoc", "Text"]);

function outlineOfProse(lines: readonly string[]): Outline {
  const definitions = findHeadings(lines).map(
    ({ title, line, end }): Definition => ({
      name: title,
      kind: "heading",
      parent: undefined,
      lines: { start: line, end },
      head: { start: line, end: line },
      signature: title,
      doc: undefined,
      docLines: undefined,
      isPublic: false,
    }),
  );
  return { header: undefined, headerLines: undefined, definitions: definitions.slice(0, MAX_DEFINITIONS), imports: [] };
}

function documented(declaration: Declaration, lines: readonly string[]): Definition {
  const isBlock = declaration.lines.end > declaration.head.end;
  const docstring =
    isBlock && lines[declaration.head.end - 1]?.includes(":") && docstringAfter(lines, declaration.head.end);
  const comment = docstring || commentAbove(lines, declaration.lines.start);
  return { ...declaration, doc: comment?.text || undefined, docLines: comment?.text ? comment.lines : undefined };
}

export function buildOutline(
  text: string,
  file: CodeFile,
  parsed: { root: Node; grammar: Grammar } | undefined,
): Outline {
  const lines = splitLines(text);
  if (PROSE.has(file.language ?? "")) return outlineOfProse(lines);

  const found = parsed ? findDeclarations(parsed.root, text, parsed.grammar) : [];
  const isUnparsed = !parsed || (found.length === 0 && parsed.root.hasError);
  const declarations = isUnparsed ? guessDeclarations(lines, file.language) : found;
  const definitions = declarations.slice(0, MAX_DEFINITIONS).map((declaration) => documented(declaration, lines));
  const opening = headerOf(lines);
  const header = opening?.lines.end === definitions[0]?.docLines?.end ? undefined : opening;
  return {
    header: header?.text,
    headerLines: header?.lines,
    definitions,
    imports: findImports(maskText(text, file.language).code, text, file.language),
  };
}
