import { addedCount, firstAdded, type Rule, UniformRule } from "./rules";

/** A rule whose basis is Lagrange's, evaluated in barycentric form. */
abstract class PolynomialRule implements Rule {
  abstract readonly maxLevel: number;
  abstract count(level: number): number;
  abstract node(index: number): number;
  abstract addedWeights(level: number): Float64Array;
  /** The barycentric weight of a node within a level, up to a factor that all share. */
  protected abstract barycentric(level: number, index: number): number;

  readonly #levels: { nodes: Float64Array; weights: Float64Array }[] = [];

  cardinals(level: number, x: number, each: (index: number, value: number) => void): void {
    this.#levels[level] ??= {
      nodes: Float64Array.from({ length: this.count(level) }, (_, index) => this.node(index)),
      weights: Float64Array.from({ length: this.count(level) }, (_, index) => this.barycentric(level, index)),
    };
    const { nodes, weights } = this.#levels[level];
    let sum = 0;
    for (let i = 0; i < nodes.length; i++) {
      if (Math.abs(x - nodes[i]!) < 1e-200) {
        each(i, 1);
        return;
      }
      sum += weights[i]! / (x - nodes[i]!);
    }
    for (let i = 0; i < nodes.length; i++) each(i, weights[i]! / (x - nodes[i]!) / sum);
  }
}

/** The uniform points taken as angles on a half circle. */
export class ClenshawCurtisRule extends PolynomialRule {
  readonly maxLevel = 12;
  readonly #angles = new UniformRule();

  count(level: number): number {
    return this.#angles.count(level);
  }

  node(index: number): number {
    return chebyshevNode(this.#angles.node(index));
  }

  addedWeights(level: number): Float64Array {
    if (level === 0) return Float64Array.of(1);
    const first = firstAdded(this, level);
    return Float64Array.from({ length: addedCount(this, level) }, (_, i) =>
      clenshawCurtisWeight(this.#angles.node(first + i), 2 ** level),
    );
  }

  protected barycentric(level: number, index: number): number {
    const angle = this.#angles.node(index);
    const sign = (angle * 2 ** level) % 2 === 0 ? 1 : -1;
    return angle === 0 || angle === 1 ? sign / 2 : sign;
  }
}

/** Each node maximises the product of its distances to those before it. A level adds two. */
export class LejaRule extends PolynomialRule {
  readonly maxLevel = 64;
  readonly #nodes = [0.5, 0, 1];

  count(level: number): number {
    return 2 * level + 1;
  }

  node(index: number): number {
    while (this.#nodes.length <= index) this.#nodes.push(nextLejaNode(this.#nodes));
    return this.#nodes[index]!;
  }

  /** By a Clenshaw-Curtis rule that is exact for the level's degree. */
  addedWeights(level: number): Float64Array {
    const first = firstAdded(this, level);
    const weights = new Float64Array(addedCount(this, level));
    const steps = 2 * level + 2;
    for (let step = 0; step <= steps; step++) {
      const weight = clenshawCurtisWeight(step / steps, steps);
      this.cardinals(level, chebyshevNode(step / steps), (index, value) => {
        if (index >= first) weights[index - first]! += weight * value;
      });
    }
    return weights;
  }

  protected barycentric(level: number, index: number): number {
    let product = 1;
    for (let other = 0; other < this.count(level); other++) {
      if (other !== index) product *= this.node(index) - this.node(other);
    }
    return 1 / product;
  }
}

/** `angle` is in half turns. The sine makes the centre and the ends exact. */
const chebyshevNode = (angle: number): number => (1 + Math.sin(Math.PI * (angle - 0.5))) / 2;

/** The weight on [0, 1] of the node at `angle`, among an even number of equal `steps`. */
function clenshawCurtisWeight(angle: number, steps: number): number {
  let sum = 1;
  for (let j = 1; 2 * j <= steps; j++) {
    sum -= ((2 * j === steps ? 1 : 2) * Math.cos(2 * j * Math.PI * angle)) / (4 * j * j - 1);
  }
  return sum / (angle === 0 || angle === 1 ? 2 * steps : steps);
}

function nextLejaNode(nodes: readonly number[]): number {
  const sorted = nodes.toSorted((a, b) => a - b);
  let [best, bestProduct] = [0, 0];
  for (let gap = 1; gap < sorted.length; gap++) {
    // The product has one peak in each gap, where the derivative of its logarithm changes sign.
    let [low, high] = [sorted[gap - 1]!, sorted[gap]!];
    let x = (low + high) / 2;
    for (; low < x && x < high; x = (low + high) / 2) {
      let slope = 0;
      for (const node of nodes) slope += 1 / (x - node);
      if (slope > 0) low = x;
      else high = x;
    }
    const product = nodes.reduce((all, node) => all * Math.abs(x - node), 1);
    // Mirror images tie, and rounding must not choose between them.
    if (product > bestProduct * (1 + 1e-12)) [best, bestProduct] = [x, product];
  }
  return best;
}
