import type { Definition } from "../codebase.ts";
import { isDistinctive, type Usage } from "../rank/usage.ts";

const T = (k: string, d: number): number => Number(process.env[k] ?? d);
const TYPES = new Set(["class", "struct", "interface", "trait", "enum", "type", "module"]);
const VALUES = new Set(["variable", "constant", "property", "macro"]);
const DRIVER = /^_*(main|run|start|serve|handle|dispatch|execute|process|call)/i;
const MAX_EXAMINED_LINES = 400;

export function lengthOf({ lines }: Definition): number {
  return lines.end - lines.start + 1;
}

/** How much a reader gains from knowing that it exists. */
export function worthOfName(definition: Definition, usage: Usage): number {
  const { name, kind, isPublic, docLines } = definition;
  const documentation = docLines ? Math.log2(2 + docLines.end - docLines.start) * T("DOC", 0.4) : 0;
  const worth =
    usage.fame(name) + documentation + Math.log2(1 + lengthOf(definition)) * T("LEN", 0.2) + (TYPES.has(kind) ? 1 : 0);
  return worth * (isPublic ? 1 : T("PRIV", 0.5)) * (VALUES.has(kind) ? 0.6 : 1);
}

/** The project's own functions and types that a line calls or builds. */
export function ownCallsOn(line: string, isOwn: (name: string) => boolean): string[] {
  return (line.slice(0, 300).match(/\b[A-Za-z_]\w*(?=[(.<]| \{$|[!?]\B)|\b[a-z]+_\w+\b/g) ?? []).filter(isOwn);
}

/** How much its body tells: most for a function that drives many other parts, or the fields of a central type. */
export function worthOfBody(
  definition: Definition,
  lines: readonly string[],
  usage: Usage,
  isOwn: (name: string) => boolean,
): number {
  const { name, kind, head, isPublic } = definition;
  const standing = Math.sqrt(1 + usage.fame(name)) * (isPublic ? 1 : 0.8);
  if (VALUES.has(kind)) return 0.5 * standing;
  if (TYPES.has(kind)) return 1.3 * standing;
  const body = lines.slice(head.end, Math.min(definition.lines.end, head.end + MAX_EXAMINED_LINES));
  const callees = [...new Set(body.flatMap((line) => ownCallsOn(line, isOwn)))];
  const reach = callees.reduce((sum, callee) => sum + (isDistinctive(callee) ? 1 : 0.3), 0);
  return Math.sqrt(reach) * standing * (DRIVER.test(name) ? 1.5 : 1);
}
