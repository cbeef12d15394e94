/** Past this many comparisons, which no written page reaches, nothing is paired. */
const MAX_COMPARISONS = 250_000;

/** Pairs the two sequences, in order, for the highest total score. A score of 0 never pairs. */
export function align<T>(olds: readonly T[], news: readonly T[], score: (old: T, fresh: T) => number): Map<T, T> {
  const oldByNew = new Map<T, T>();
  if (olds.length * news.length > MAX_COMPARISONS) return oldByNew;
  const width = news.length + 1;
  const totals = new Float64Array((olds.length + 1) * width);
  const best = (row: number, column: number): number => totals[row * width + column] ?? 0;
  const scores = olds.map((old) => news.map((fresh) => score(old, fresh)));
  const paired = (row: number, column: number): number => {
    const own = scores[row]?.[column] ?? 0;
    return own > 0 ? own + best(row + 1, column + 1) : -1;
  };
  for (let row = olds.length - 1; row >= 0; row--) {
    for (let column = news.length - 1; column >= 0; column--) {
      totals[row * width + column] = Math.max(paired(row, column), best(row + 1, column), best(row, column + 1));
    }
  }
  for (let row = 0, column = 0; row < olds.length && column < news.length; ) {
    if (best(row, column) === paired(row, column)) oldByNew.set(news[column++] as T, olds[row++] as T);
    else if (best(row, column) === best(row + 1, column)) row++;
    else column++;
  }
  return oldByNew;
}
