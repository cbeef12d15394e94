import { byName, type Dependency, type Module, magnitude } from "./fold.ts";

const ARROWS_PER_MODULE = 1.5;

/**
 * Few enough arrows to follow by eye. The strongest are taken first; one that would close a cycle, or that a longer
 * path already implies, is left out. Each arrow drawn is a real import, but not every import is drawn.
 */
export function chooseArrows(modules: readonly Module[], dependencies: readonly Dependency[]): Dependency[] {
  const strongestFirst = dependencies.toSorted(
    (left, right) => magnitude(right.imports) - magnitude(left.imports) || byEnds(left, right),
  );
  const acyclic: Dependency[] = [];
  for (const arrow of strongestFirst) {
    if (!reaches(acyclic, arrow.to, arrow.from)) acyclic.push(arrow);
  }
  const isImplied = (arrow: Dependency): boolean =>
    reaches(
      acyclic.filter((other) => other !== arrow),
      arrow.from,
      arrow.to,
    );
  return thinOut(
    acyclic.filter((arrow) => !isImplied(arrow)),
    modules.length * ARROWS_PER_MODULE,
  ).toSorted(byEnds);
}

function byEnds(left: Dependency, right: Dependency): number {
  return left.from === right.from ? byName(left.to, right.to) : byName(left.from, right.from);
}

function reaches(arrows: readonly Dependency[], start: Module, goal: Module): boolean {
  const reached = new Set([start]);
  for (const module of reached) {
    for (const arrow of arrows) if (arrow.from === module) reached.add(arrow.to);
  }
  return reached.has(goal);
}

/** Drops the weakest arrows, but never a module's last. */
function thinOut(strongestFirst: readonly Dependency[], limit: number): Dependency[] {
  const kept = new Set(strongestFirst);
  const hasOthers = (module: Module): boolean =>
    [...kept].filter(({ from, to }) => from === module || to === module).length > 1;
  for (const arrow of strongestFirst.toReversed()) {
    if (kept.size > limit && hasOthers(arrow.from) && hasOthers(arrow.to)) kept.delete(arrow);
  }
  return [...kept];
}
