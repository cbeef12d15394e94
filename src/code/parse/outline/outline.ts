import { splitLines } from "../../../text.ts";
import type { CodeFile, Definition, Outline, OutlineOptions } from "../../codebase.ts";
import { type Syntax, syntaxOf } from "../syntax.ts";
import { commentAbove, docstringAfter, headerOf } from "./comments.ts";
import { findHeadings } from "./headings.ts";
import { parseDeclarations } from "./parser.ts";
import type { Declaration } from "./walk.ts";

const MAX_DEFINITIONS = 5000;
const PROSE = new Set(["Markdown", "reStructuredText", "AsciiDoc", "Text"]);

function outlineOfProse(lines: readonly string[], path: string): Outline {
  const definitions = findHeadings(lines, path).map(
    ({ title, line, end }): Definition => ({
      name: title,
      kind: "heading",
      lines: { start: line, end },
      head: { start: line, end: line },
      signature: title,
      isPublic: false,
    }),
  );
  return { definitions: definitions.slice(0, MAX_DEFINITIONS) };
}

function withDoc(declaration: Declaration, lines: readonly string[], syntax: Syntax): Definition {
  const isBlock = declaration.lines.end > declaration.head.end;
  const docstring =
    isBlock && lines[declaration.head.end - 1]?.includes(":") && docstringAfter(lines, declaration.head.end, syntax);
  const comment = docstring || commentAbove(lines, declaration.lines.start, syntax);
  return { ...declaration, doc: comment?.text || undefined, docLines: comment?.text ? comment.lines : undefined };
}

export async function outlineText(text: string, file: CodeFile, options: OutlineOptions = {}): Promise<Outline> {
  const lines = splitLines(text);
  if (PROSE.has(file.language ?? "")) return outlineOfProse(lines, file.path);

  const syntax = syntaxOf(file.path);
  const declarations = (await parseDeclarations(text, file, options)).slice(0, MAX_DEFINITIONS);
  const definitions = declarations.map((declaration) => withDoc(declaration, lines, syntax));
  const opening = headerOf(lines, syntax);
  // A comment directly above the first definition documents that definition, not the file.
  const header = opening?.lines.end === definitions[0]?.docLines?.end ? undefined : opening;
  return { header: header?.text, headerLines: header?.lines, definitions };
}
