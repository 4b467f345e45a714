import { show } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import type { Differences } from "./differences";
import type { Domain } from "./domain";
import type { Farm, OnProgress } from "./farm";
import { keyOf, type Level } from "./level";

export type GridFunction = (position: number[]) => number | Promise<number>;

/** Gets a function's values at the new points of levels, and never asks for the same one twice. */
export class Sampler {
  readonly #f: GridFunction;
  readonly #domain: Domain;
  readonly #differences: Differences;
  /** The values of a round that failed, by level, with NaN for those still to get. */
  readonly #salvaged = new Map<string, Float64Array>();

  constructor(f: GridFunction, domain: Domain, differences: Differences) {
    this.#f = f;
    this.#domain = domain;
    this.#differences = differences;
  }

  /** Collective. One round of the farm. If the function fails anywhere, its error is thrown everywhere. */
  async sample(farm: Farm, levels: readonly Level[], onProgress: OnProgress): Promise<Float64Array[]> {
    const blocks = levels.map(
      (level) =>
        this.#salvaged.get(keyOf(level)) ?? new Float64Array(this.#differences.newPoints(level)).fill(Number.NaN),
    );
    const owners: number[] = [];
    const points: number[] = [];
    for (const [owner, block] of blocks.entries()) {
      for (let point = 0; point < block.length; point++) {
        if (!Number.isNaN(block[point])) continue;
        owners.push(owner);
        points.push(point);
      }
    }

    const { values, failure } = await farm.run({
      count: points.length,
      signature: Bun.hash.crc32(levels.map(keyOf).join("")),
      work: (i) => this.#valueAt(levels[owners[i]!]!, points[i]!),
      onProgress,
    });
    for (let i = 0; i < values.length; i++) blocks[owners[i]!]![points[i]!] = values[i]!;
    for (const [owner, level] of levels.entries()) {
      if (failure) this.#salvaged.set(keyOf(level), blocks[owner]!);
      else this.#salvaged.delete(keyOf(level));
    }
    if (failure) throw failure.error;
    return blocks;
  }

  async #valueAt(level: Level, point: number): Promise<number> {
    const positionOf = () => this.#domain.fromUnit(this.#differences.positionOf(level, point));
    const f = this.#f;
    const value = await f(positionOf());
    if (Number.isFinite(value)) return value;
    throw new ArgumentError(
      `CombinationGrid: f gave ${show(value)} at (${positionOf().join(", ")}); it must give a finite number`,
    );
  }
}
