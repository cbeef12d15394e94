import { byName, type Dependency, type Module, magnitude } from "./fold.ts";

const ARROWS_PER_MODULE = 1.4;
const MAX_ARROWS_OUT = 5;

/**
 * Few enough arrows to follow by eye: each is a real import, but not every import is drawn. The strongest are taken
 * first, and one is passed over when it would close a cycle or when two stronger ones already lead the same way.
 */
export function chooseArrows(modules: readonly Module[], dependencies: readonly Dependency[]): Dependency[] {
  const chosen: Dependency[] = [];
  for (const arrow of dependencies.toSorted(strongestFirst)) {
    const siblings = chosen.filter(({ from }) => from === arrow.from);
    const isImplied = siblings.some((first) => chosen.some(({ from, to }) => from === first.to && to === arrow.to));
    const isCrowded = siblings.length >= MAX_ARROWS_OUT && degree(chosen, arrow.to) > 0;
    if (!isImplied && !isCrowded && !reaches(chosen, arrow.to, arrow.from)) chosen.push(arrow);
  }
  return thinOut(chosen, modules.length * ARROWS_PER_MODULE).toSorted(byEnds);
}

function strongestFirst(left: Dependency, right: Dependency): number {
  return (
    magnitude(right.imports) - magnitude(left.imports) ||
    magnitude(right.from.size) - magnitude(left.from.size) ||
    magnitude(right.to.size) - magnitude(left.to.size) ||
    byEnds(left, right)
  );
}

function byEnds(left: Dependency, right: Dependency): number {
  return left.from === right.from ? byName(left.to, right.to) : byName(left.from, right.from);
}

function degree(arrows: readonly Dependency[], module: Module): number {
  return arrows.filter(({ from, to }) => from === module || to === module).length;
}

function reaches(arrows: readonly Dependency[], start: Module, goal: Module): boolean {
  const reached = new Set([start]);
  for (const module of reached) {
    for (const arrow of arrows) if (arrow.from === module) reached.add(arrow.to);
  }
  return reached.has(goal);
}

/** Drops the weakest arrows, but never the last one into a module or the last that holds a module in the picture. */
function thinOut(arrows: readonly Dependency[], limit: number): Dependency[] {
  let kept = [...arrows];
  for (const arrow of arrows.toReversed()) {
    const rest = kept.filter((other) => other !== arrow);
    const isSpare = rest.some(({ to }) => to === arrow.to) && degree(rest, arrow.from) > 0;
    if (kept.length > limit && isSpare) kept = rest;
  }
  return kept;
}
