import type { Definition } from "../../codebase.ts";
import { isDistinctive, type NameUsage } from "../rank/usage.ts";
import type { Body } from "./body.ts";

const TYPES = new Set(["class", "struct", "interface", "trait", "enum", "type", "module"]);
const VALUES = new Set(["variable", "constant", "property", "macro"]);
const DRIVER = /^_*(main|run|start|serve|handle|dispatch|execute|process|call)/i;
const MAX_REACH = 200;

function bestFirst<Item>(items: readonly Item[], worthOf: (item: Item) => number): Item[] {
  const scored = items.map((item) => ({ item, worth: worthOf(item) }));
  return scored.sort((left, right) => right.worth - left.worth).map(({ item }) => item);
}

function lengthOf({ lines }: Definition): number {
  return lines.end - lines.start + 1;
}

/** By how much a reader gains from knowing that each exists. */
export function rankNames(definitions: readonly Definition[], usage: NameUsage): Definition[] {
  return bestFirst(definitions, (definition) => {
    const { name, kind, isPublic, docLines } = definition;
    const documentation = docLines ? 0.4 * Math.log2(2 + docLines.end - docLines.start) : 0;
    const size = 0.2 * Math.log2(1 + lengthOf(definition));
    const worth = usage.popularity(name) + documentation + size + (TYPES.has(kind) ? 1 : 0);
    return worth * (isPublic ? 1 : 0.5) * (VALUES.has(kind) ? 0.6 : 1);
  });
}

/** A class is shown through its members, so its own body is of interest only when it has none. */
export function withBodies(definitions: readonly Definition[]): Definition[] {
  const parents = new Set(definitions.map(({ parent }) => parent));
  const isShownByMembers = ({ kind, name }: Definition): boolean =>
    /^(class|module|namespace)$/.test(kind) && parents.has(name);
  return definitions.filter((definition) => lengthOf(definition) > 1 && !isShownByMembers(definition));
}

/** How many of the file's functions run, directly or not, when this one does. */
function reachFrom(callees: readonly string[], calleesByName: ReadonlyMap<string, readonly string[]>): number {
  const reached = new Set(callees);
  for (const name of reached) {
    if (reached.size > MAX_REACH) break;
    for (const callee of calleesByName.get(name) ?? []) reached.add(callee);
  }
  return [...reached].filter((name) => calleesByName.has(name)).length;
}

/**
 * By how much each body tells. First comes the spine: functions that set many of the project's own functions
 * going in few lines. Of overloads, only the best is kept.
 */
export function rankBodies(bodies: readonly Body[], usage: NameUsage): Body[] {
  const calleesOf = new Map(bodies.map((body) => [body, body.callees()]));
  const calleesByName = new Map([...calleesOf].map(([{ definition }, callees]) => [definition.name, callees]));
  const weightOf = (callee: string): number => (isDistinctive(callee) || calleesByName.has(callee) ? 1 : 0.3);

  const ranked = bestFirst(bodies, (body) => {
    const { name, kind } = body.definition;
    const standing = (1 + usage.popularity(name)) ** 0.2;
    if (VALUES.has(kind) || TYPES.has(kind)) return standing * (TYPES.has(kind) ? 0.8 : 0.3);
    const callees = calleesOf.get(body) ?? [];
    const direct = callees.reduce((sum, callee) => sum + weightOf(callee), 0);
    const flow = direct + Math.min(2 * direct, reachFrom(callees, calleesByName));
    return (flow ** 0.7 / (body.statements.length + 10) ** 0.25) * standing * (DRIVER.test(name) ? 1.3 : 1);
  });
  const fullNames = ranked.map(({ definition }) => `${definition.parent}.${definition.name}`);
  return ranked.filter((_, index) => fullNames.indexOf(fullNames[index] ?? "") === index);
}
