/** Pairs candidates one to one, the best first, whatever their order. Scores below the threshold never pair. */
export function matchBest<Left, Right>(
  lefts: readonly Left[],
  rights: readonly Right[],
  score: (left: Left, right: Right) => number,
  threshold: number,
): Map<Left, Right> {
  const scored = lefts.flatMap((left) => rights.map((right) => ({ left, right, score: score(left, right) })));
  const pairs = new Map<Left, Right>();
  const taken = new Set<Right>();
  for (const { left, right } of scored.filter((pair) => pair.score >= threshold).sort((a, b) => b.score - a.score)) {
    if (pairs.has(left) || taken.has(right)) continue;
    pairs.set(left, right);
    taken.add(right);
  }
  return pairs;
}
