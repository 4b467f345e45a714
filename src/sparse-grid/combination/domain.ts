import { checkChoice, checkInteger, show } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import { powerOfTwoNear } from "../../linalg/vectors";
import { MAX_DIMENSIONS } from "../hierarchy/point-set";
import { checkNumbers } from "../numbers";
import type { Level } from "./level";
import { ClenshawCurtisRule, LejaRule } from "./polynomial-rules";
import { type PointRule, type Rule, UniformRule } from "./rules";

export interface DomainOptions {
  readonly dimensions: number;
  /** For all axes, or for each. Default `"clenshaw-curtis"`. */
  readonly points?: PointRule | readonly PointRule[];
  /** `[low, high]` for each axis. Default: the unit cube. */
  readonly bounds?: readonly (readonly [number, number])[];
}

/** The box that a function is sampled on, and the points on each of its axes. */
export class Domain {
  readonly dimensions: number;
  readonly rules: readonly Rule[];
  /** The same for equal domains, and short. */
  readonly description: string;
  readonly #bounds: readonly (readonly [number, number])[];

  constructor({ dimensions, points = "clenshaw-curtis", bounds }: DomainOptions) {
    this.dimensions = checkInteger("CombinationGrid: dimensions", dimensions, 1, MAX_DIMENSIONS);
    const rules = { "clenshaw-curtis": new ClenshawCurtisRule(), leja: new LejaRule(), uniform: new UniformRule() };
    const names = Array.isArray(points) ? points : new Array(dimensions).fill(points);
    this.rules = this.#perAxis("points", names).map(
      (name) => rules[checkChoice("CombinationGrid: points", name, Object.keys(rules) as PointRule[])],
    );
    this.#bounds = this.#perAxis("bounds", bounds ?? new Array(dimensions).fill([0, 1])).map((pair, k) => {
      checkNumbers(() => `CombinationGrid: bounds[${k}]`, pair, 2);
      const [low, high] = pair as [number, number];
      if (low < high && Number.isFinite(high - low)) return [low, high];
      throw new ArgumentError(
        `CombinationGrid: bounds[${k}] must be [low, high] with low below high; got ${show(pair)}`,
      );
    });
    const digest = Bun.hash.crc32(`${names} ${this.#bounds}`).toString(36);
    this.description = `${dimensions} axes, rules and bounds ${digest}`;
  }

  /** Turns an integral over the unit cube into one over the box, whose volume alone may overflow or vanish. */
  timesVolume(integral: number): number {
    let [fraction, exponent] = [1, 0];
    for (const factor of [...this.#bounds.map(([low, high]) => high - low), integral]) {
      const power = powerOfTwoNear(Math.abs(factor));
      fraction *= factor / power;
      exponent += Math.round(Math.log2(power));
    }
    return fraction === 0 ? 0 : fraction * 2 ** (exponent >> 1) * 2 ** (exponent - (exponent >> 1));
  }

  /** The ends of an axis come out exactly. */
  fromUnit(position: readonly number[]): number[] {
    return this.#bounds.map(([low, high], k) => (1 - position[k]!) * low + position[k]! * high);
  }

  toUnit(name: string, position: ArrayLike<number>): number[] {
    checkNumbers(() => name, position, this.dimensions);
    return this.#bounds.map(([low, high], k) => {
      const x = position[k]!;
      if (x >= low && x <= high) return (x - low) / (high - low);
      throw new ArgumentError(`${name}[${k}] must be a number from ${low} to ${high}; got ${x}`);
    });
  }

  /** Returns copies of the levels. */
  checkLevels(name: string, levels: unknown): Level[] {
    if (!Array.isArray(levels)) throw new ArgumentError(`${name} must be an array of levels; got ${show(levels)}`);
    return Array.from(levels, (level, i) => {
      checkNumbers(() => `${name}[${i}]`, level, this.dimensions);
      return this.rules.map((rule, k) => checkInteger(`${name}[${i}][${k}]`, level[k], 0, rule.maxLevel));
    });
  }

  #perAxis(name: string, list: unknown): unknown[] {
    if (Array.isArray(list) && list.length === this.dimensions) return [...list];
    throw new ArgumentError(
      `CombinationGrid: ${name} must have an entry for each of ${this.dimensions} axes; got ${show(list)}`,
    );
  }
}
