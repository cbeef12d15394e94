import type { ImportGraph } from "../../../code/codebase.ts";
import { foldersAbove, isAtOrUnder } from "../../../code/paths.ts";
import { type Part, weightOf } from "./split.ts";

export interface RankedPart extends Part {
  importance: number;
}

/** The parts that share a page, the most important first. */
export interface Group {
  parts: RankedPart[];
  importance: number;
}

interface LinkedGroup extends Group {
  /** How many imports run between it and each other group, either way. */
  links: Map<LinkedGroup, number>;
  /** The sum of `links`. */
  allImports: number;
}

/** With the front and shipping pages, this many fit the default spend limit for a run. */
const MAX_PAGES = 16;
/** A part has a page of its own with this share of the project's importance, or with this much. */
const OWN_PAGE = { share: 0.04, importance: 32 * 1024 };
const ENTRY_POINT_FACTOR = 2;
/** However widely it is imported, a few lines do not make a page. */
const MAX_FACTOR = 3;

/** Joins each part that is too slight for a page to the neighbour that it works with most. */
export function groupParts(parts: readonly Part[], graph: ImportGraph, entryPoints: ReadonlySet<string>): Group[] {
  const groups = new Set(linkParts(parts, graph, entryPoints));
  const total = [...groups].reduce((sum, { importance }) => sum + importance, 0);
  const least = Math.min(total * OWN_PAGE.share, OWN_PAGE.importance);
  while (groups.size > 1) {
    const slightest = [...groups].reduce((a, b) => (standing(b) < standing(a) ? b : a));
    if (standing(slightest) >= least && groups.size <= MAX_PAGES) break;
    groups.delete(slightest);
    absorb(partnerOf(slightest, [...groups]), slightest);
  }
  return [...groups];
}

/** Look-alikes fit no other page, so a family keeps its own for longer. */
function standing({ parts: [lead], importance }: Group): number {
  return importance * Math.sqrt(lead?.family?.members.length ?? 1);
}

/** Importance is size, raised for a part that others import or that holds an entry point. */
function linkParts(parts: readonly Part[], graph: ImportGraph, entryPoints: ReadonlySet<string>): LinkedGroup[] {
  const nodes = parts.map((part) => {
    const group: LinkedGroup = { parts: [], importance: 0, links: new Map(), allImports: 0 };
    return { part, group, importers: new Set<Part>() };
  });
  const owners = new Map(nodes.flatMap((node) => node.part.files.map(({ path }) => [path, node] as const)));
  for (const [path, from] of owners) {
    for (const to of new Set((graph.get(path) ?? []).map((target) => owners.get(target)))) {
      if (!to || to === from) continue;
      link(from.group, to.group, 1);
      to.importers.add(from.part);
    }
  }
  return nodes.map(({ part, group, importers }) => {
    // Each further adapter tells a reader less.
    const weight = weightOf(part.files) / Math.sqrt(part.family?.members.length ?? 1);
    const entryFactor = part.files.some(({ path }) => entryPoints.has(path)) ? ENTRY_POINT_FACTOR : 1;
    group.importance = weight * Math.min(MAX_FACTOR, entryFactor * (1 + Math.log2(1 + importers.size) / 2));
    group.parts.push({ ...part, importance: group.importance });
    return group;
  });
}

function link(one: LinkedGroup, other: LinkedGroup, imports: number): void {
  one.links.set(other, (one.links.get(other) ?? 0) + imports);
  other.links.set(one, (other.links.get(one) ?? 0) + imports);
  one.allImports += imports;
  other.allImports += imports;
}

function absorb(host: LinkedGroup, guest: LinkedGroup): void {
  host.parts = [...host.parts, ...guest.parts].sort((a, b) => b.importance - a.importance);
  host.importance += guest.importance;
  for (const [other, imports] of guest.links) {
    other.links.delete(guest);
    other.allImports -= imports;
    if (other !== host) link(host, other, imports);
  }
}

/**
 * Of the groups nearest in the tree, the one whose imports run most exclusively to and from `group`.
 * Without imports to go by, a folder's own files, or else the slightest.
 */
function partnerOf(group: LinkedGroup, others: readonly LinkedGroup[]): LinkedGroup {
  const above = foldersAbove(`${group.parts[0]?.folder}/`);
  const rate = (other: LinkedGroup): number[] => {
    const [lead] = other.parts;
    const shared = above.find((folder) => isAtOrUnder(lead?.folder ?? "", folder)) ?? "";
    const imports = group.links.get(other) ?? 0;
    const closeness = imports && imports / Math.sqrt(other.allImports);
    return [
      shared.length,
      Number(lead?.kind !== "family"),
      closeness,
      Number(lead?.kind === "files"),
      -other.importance,
    ];
  };
  const isBetter = (a: number[], b: number[]): boolean => {
    const first = a.findIndex((value, index) => value !== b[index]);
    return (a[first] ?? 0) > (b[first] ?? 0);
  };
  return others
    .map((other) => ({ other, rating: rate(other) }))
    .reduce((best, next) => (isBetter(next.rating, best.rating) ? next : best)).other;
}
