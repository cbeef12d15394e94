import type { Definition } from "../codebase.ts";
import { indentOf } from "../text.ts";
import { type Excerpt, linesIn } from "./excerpt.ts";

const MAX_BODY_LINES = 1500;
const COMMENT = /^\s*(\/\/|\/\*|\*(\s|\/|$)|#(\s|$)|--\s)/;
const PUNCTUATION = /^\s*([\s()[\]{};,]*|end)$/;
const BOOKKEEPING =
  /\b(log|logger|debug\w*|trace|console|warnings?|assert\w*|f?print\w*|deprecat\w+|throw\w*|raise)\b|\berr != nil|^\s*return (nil, )?err$/i;

export function isComment(line: string): boolean {
  return COMMENT.test(line);
}

/** The project's own functions and types that a line calls or builds. Ruby needs no parentheses for it. */
export function ownCallsOn(line: string, isOwn: (name: string) => boolean): string[] {
  return (
    line.slice(0, 300).match(/\b[A-Za-z_]\w*(?=[(<]| \{$|[!?]\B)|\b[A-Z]\w*(?=\.|::)|\b[a-z]+_\w+$/g) ?? []
  ).filter(isOwn);
}

/** The lines of code in a definition's body, its comments and docstring aside. */
export function statementsOf({ head, lines, docLines }: Definition, excerpt: Excerpt): number[] {
  const start = Math.max(head.end, docLines?.end ?? 0) + 1;
  const body = linesIn({ start, end: Math.min(lines.end, start + MAX_BODY_LINES) });
  return body.filter((line) => /\S/.test(excerpt.textOf(line)) && !isComment(excerpt.textOf(line)));
}

/** For each line, the lines that open the blocks around it, so that a call is shown with its conditions. */
function withOpeners(statements: number[], excerpt: Excerpt): number[][] {
  let open: number[] = [];
  return statements.map((line) => {
    const indent = indentOf(excerpt.textOf(line));
    open = [...open.filter((opener) => indentOf(excerpt.textOf(opener)) < indent), line];
    return open;
  });
}

/**
 * Shows a body whole if it fits under `limit`. If not, shows its skeleton: the steps nearest the top level,
 * above all those that call the project's own code.
 */
export function addBody(
  excerpt: Excerpt,
  definition: Definition,
  limit: number,
  isOwn: (name: string) => boolean,
): void {
  const statements = statementsOf(definition, excerpt);
  const whole = linesIn({ start: statements[0] ?? 1, end: statements.at(-1) ?? 0 });
  if (excerpt.add(whole, limit) || excerpt.add(statements, limit)) return;

  const seen = new Set<string>();
  const steps = withOpeners(statements, excerpt).flatMap((chain) => {
    const text = excerpt.textOf(chain.at(-1) ?? 0);
    if (PUNCTUATION.test(text) || BOOKKEEPING.test(text)) return [];
    const calls = ownCallsOn(text, isOwn).filter((name) => !seen.has(name));
    for (const name of calls) seen.add(name);
    const isStep = calls.length > 0 || /\bawait\b/.test(text);
    const telling = isStep ? 3 : Number(/^\s*(return|case)\b|\w\(/.test(text));
    return [{ chain, worth: telling - chain.length }];
  });
  for (const { chain } of steps.sort((left, right) => right.worth - left.worth)) {
    if (limit - excerpt.bytes < 20) return;
    excerpt.add(chain, limit);
  }
}
