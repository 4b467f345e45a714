import { keyOf, type Level } from "./level";
import { addedCount, firstAdded, type Rule } from "./rules";

/** What one level adds to those below it. Its arrays hold the level's new points, with the last axis varying fastest. */
export interface Difference {
  readonly level: Level;
  /** The axes above level 0. The others have one point. */
  readonly axes: readonly number[];
  /** Entry i holds the values after the transform along the first i of `axes`. The last entry is the surpluses. */
  readonly stages: readonly Float64Array[];
}

/**
 * The sum of the hierarchical differences of a set of levels that holds all their predecessors. With nested points
 * it equals the combination of full grids, and touches each point once.
 */
export class Differences {
  readonly rules: readonly Rule[];
  readonly #byKey = new Map<string, Difference>();
  readonly #weights = new Map<Rule, Float64Array[]>();

  constructor(rules: readonly Rule[]) {
    this.rules = rules;
  }

  get(level: Level): Difference | undefined {
    return this.#byKey.get(keyOf(level));
  }

  /** The points that the level has and its predecessors lack. */
  newPoints(level: Level): number {
    return level.reduce(
      (product, entry, k) => (entry === 0 ? product : product * addedCount(this.rules[k]!, entry)),
      1,
    );
  }

  /** All the points of the level's full grid. */
  allPoints(level: Level): number {
    return level.reduce((product, entry, k) => product * this.rules[k]!.count(entry), 1);
  }

  /** Where one of the level's new points lies in the unit cube. */
  positionOf(level: Level, point: number): number[] {
    const position = new Array<number>(level.length).fill(0.5);
    for (let k = level.length - 1; k >= 0; k--) {
      if (level[k] === 0) continue;
      const rule = this.rules[k]!;
      const count = addedCount(rule, level[k]!);
      position[k] = rule.node(firstAdded(rule, level[k]!) + (point % count));
      point = Math.floor(point / count);
    }
    return position;
  }

  /** Adds a level whose predecessors are present, from the function's values at its new points. The integral is over the unit cube. */
  add(level: Level, values: Float64Array): { surpluses: Float64Array; integral: number } {
    const axes = level.flatMap((entry, k) => (entry > 0 ? k : []));
    const stages = [values];
    for (const step of axes.keys()) stages.push(this.#subtractCoarser(level, axes, step, stages[step]!));
    const weights = axes.map((k) => this.#addedWeights(this.rules[k]!, level[k]!));
    this.#byKey.set(keyOf(level), { level, axes, stages });
    const surpluses = stages.at(-1)!;
    return { surpluses, integral: contract(surpluses, weights) };
  }

  /** The interpolant at a position in the unit cube. */
  evaluate(position: readonly number[]): number {
    const bases = this.rules.map((): Float64Array[] => []);
    let sum = 0;
    for (const { level, axes, stages } of this.#byKey.values()) {
      const factors = axes.map(
        (k) => (bases[k]![level[k]!] ??= addedCardinals(this.rules[k]!, level[k]!, position[k]!)),
      );
      sum += contract(stages.at(-1)!, factors);
    }
    return sum;
  }

  /** Along one axis, takes from each value what the level below interpolates there. */
  #subtractCoarser(level: Level, axes: readonly number[], step: number, values: Float64Array): Float64Array {
    const axis = axes[step]!;
    const rule = this.rules[axis]!;
    const own = level[axis]!;
    const count = addedCount(rule, own);
    const inner = axes.slice(step + 1).reduce((product, k) => product * addedCount(this.rules[k]!, level[k]!), 1);
    const outer = values.length / count / inner;

    // The coarser nodes' values lie in the levels below on this axis, at the same stage.
    const coarser = new Float64Array(rule.count(own - 1) * outer * inner);
    for (let lower = 0; lower < own; lower++) {
      const source = this.get(level.with(axis, lower))!.stages[step]!;
      const [first, added] = [firstAdded(rule, lower), addedCount(rule, lower)];
      for (let o = 0, from = 0; o < outer; o++) {
        for (let node = first; node < first + added; node++) {
          for (let i = 0; i < inner; i++) coarser[(node * outer + o) * inner + i] = source[from++]!;
        }
      }
    }

    const result = values.slice();
    for (let added = 0; added < count; added++) {
      rule.cardinals(own - 1, rule.node(firstAdded(rule, own) + added), (node, weight) => {
        for (let o = 0; o < outer; o++) {
          const [to, from] = [(o * count + added) * inner, (node * outer + o) * inner];
          for (let i = 0; i < inner; i++) result[to + i]! -= weight * coarser[from + i]!;
        }
      });
    }
    return result;
  }

  #addedWeights(rule: Rule, level: number): Float64Array {
    const byLevel = this.#weights.get(rule) ?? [];
    this.#weights.set(rule, byLevel);
    byLevel[level] ??= rule.addedWeights(level);
    return byLevel[level];
  }
}

function addedCardinals(rule: Rule, level: number, x: number): Float64Array {
  const first = firstAdded(rule, level);
  const values = new Float64Array(addedCount(rule, level));
  rule.cardinals(level, x, (index, value) => {
    if (index >= first) values[index - first] = value;
  });
  return values;
}

/** The sum of a tensor's entries, each times one factor per axis. */
function contract(tensor: Float64Array, factors: readonly Float64Array[], axis = 0, offset = 0): number {
  if (axis === factors.length) return tensor[offset]!;
  const factor = factors[axis]!;
  let sum = 0;
  for (let i = 0; i < factor.length; i++) {
    if (factor[i] !== 0) sum += factor[i]! * contract(tensor, factors, axis + 1, offset * factor.length + i);
  }
  return sum;
}
