/** A diagram written again from what we understood of it, or why we could not. */
export type Rewrite = { lines: string[]; labels: string[] } | { problem: string };

export function unreadable(statement: string): Rewrite {
  return { problem: `the diagram's line "${statement.slice(0, 80)}" is not understood` };
}

export const UNBALANCED: Rewrite = { problem: "the diagram opens and closes its groups unevenly" };
export const EMPTY: Rewrite = { problem: "the diagram is empty" };

export function indent(depth: number, line: string): string {
  return `${"  ".repeat(depth + 1)}${line}`;
}
