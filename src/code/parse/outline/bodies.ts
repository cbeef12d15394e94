import { indentOf } from "../../../text.ts";
import type { CodeFile, LineRange } from "../../codebase.ts";
import { maskText } from "../scan/mask.ts";
import { syntaxOf } from "../syntax.ts";
import type { Declaration } from "./walk.ts";

// Most of a file is function bodies, which an outline never enters, so the parser can be spared them.
// A body runs from the line that ends in its `{` to the line that starts with its `}`.

/** The outermost blocks that follow a line like `head`, and whose end both the braces and the indentation agree on. */
export function guessBodies(text: string, { path, language }: CodeFile, head: RegExp): LineRange[] {
  const { code } = maskText(text, syntaxOf(path), language);
  const bodies: LineRange[] = [];
  let open: { start: number; indent: number; depth: number } | undefined;
  let offset = 0;
  // Masking blanks line feeds too, so the lines are those of the text.
  for (const [index, line] of text.split("\n").entries()) {
    const masked = code.slice(offset, offset + line.length);
    offset += line.length + 1;
    if (open) {
      const isLast = open.depth === 1 && masked[open.indent] === "}" && indentOf(line) === open.indent;
      if (isLast) bodies.push({ start: open.start, end: index + 1 });
      open.depth = depthAfter(masked, open.depth);
      if (open.depth === 0) open = undefined;
    } else if (masked.endsWith("{") && head.test(masked.slice(0, 300))) {
      open = { start: index + 1, indent: indentOf(line), depth: 1 };
    }
  }
  return bodies;
}

/** Stops at zero, where the block ends. */
function depthAfter(code: string, before: number): number {
  let depth = before;
  for (const brace of code.match(/[{}]/g) ?? []) {
    depth += brace === "{" ? 1 : -1;
    if (depth === 0) break;
  }
  return depth;
}

/** Every line keeps its number. */
export function withoutBodies(text: string, bodies: readonly LineRange[]): string {
  if (bodies.length === 0) return text;
  const lines = text.split("\n");
  for (const { start, end } of bodies) lines.fill("", start, end - 1);
  return lines.join("\n");
}

/** Those of `bodies` that lie after the signature of one of the `leaves` (definitions with no listed members), and within it. */
export function bodiesWithin(bodies: readonly LineRange[], leaves: readonly Declaration[]): LineRange[] {
  // Both lists are in the file's order.
  let index = 0;
  return bodies.filter(({ start, end }) => {
    while ((leaves[index]?.lines.end ?? Infinity) < end) index++;
    return (leaves[index]?.head.end ?? Infinity) <= start;
  });
}
