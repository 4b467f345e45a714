/** Nested points on one axis: Chebyshev extrema, Leja's greedy sequence, or equal steps. */
export type PointRule = "clenshaw-curtis" | "leja" | "uniform";

/**
 * Nested nodes in [0, 1], numbered so that those of a level are the first `count(level)`. Level 0 is the centre.
 * Each level has a cardinal basis: function i is 1 at node i and 0 at the level's other nodes.
 */
export interface Rule {
  readonly maxLevel: number;
  count(level: number): number;
  node(index: number): number;
  /** Calls `each` with the level's cardinal functions at x. It may leave out those that are zero. */
  cardinals(level: number, x: number, each: (index: number, value: number) => void): void;
  /** The integrals of the cardinal functions of the nodes that the level adds. */
  addedWeights(level: number): Float64Array;
}

export const firstAdded = (rule: Rule, level: number): number => (level === 0 ? 0 : rule.count(level - 1));

export const addedCount = (rule: Rule, level: number): number => rule.count(level) - firstAdded(rule, level);

/** The 2^l + 1 multiples of 2^-l, coarsest first, with the piecewise linear basis. */
export class UniformRule implements Rule {
  readonly maxLevel = 20;

  count(level: number): number {
    return level === 0 ? 1 : (1 << level) + 1;
  }

  node(index: number): number {
    if (index < 3) return [0.5, 0, 1][index]!;
    const cells = 1 << (31 - Math.clz32(index - 1));
    return (index - cells - 0.5) / cells;
  }

  cardinals(level: number, x: number, each: (index: number, value: number) => void): void {
    if (level === 0) {
      each(0, 1);
      return;
    }
    const cells = 2 ** level;
    const cell = Math.min(cells - 1, Math.floor(x * cells));
    each(indexOfFraction(cell, cells), cell + 1 - x * cells);
    each(indexOfFraction(cell + 1, cells), x * cells - cell);
  }

  addedWeights(level: number): Float64Array {
    return new Float64Array(addedCount(this, level)).fill(level === 1 ? 0.25 : 2 ** -level);
  }
}

function indexOfFraction(numerator: number, denominator: number): number {
  if (numerator === 0) return 1;
  const common = numerator & -numerator;
  const [odd, cells] = [numerator / common, denominator / common];
  if (cells <= 2) return cells === 1 ? 2 : 0;
  return (cells + odd + 1) / 2;
}
