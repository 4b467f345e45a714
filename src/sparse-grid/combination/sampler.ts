import { isThenable, show } from "../../../actors/base/checks";
import { ArgumentError, CollectiveMismatchError } from "../../../actors/base/errors";
import { harvest } from "../../../actors/paragraph/farm";
import type { Team } from "../../../actors/team/team";
import type { Differences } from "./differences";
import type { Domain } from "./domain";
import { keyOf, type Level } from "./level";

export type GridFunction = (position: number[]) => number | Promise<number>;

/** Told how many of a round's values this location takes to be done, judging by its own pace. */
export type OnProgress = (done: number, count: number) => void;

/** Values that were found at some of a level's new points. */
type Finds = [level: Level, points: number[], values: number[]];

/** Gets a function's values at the new points of levels, and never asks for the same one twice. */
export class Sampler {
  readonly #f: GridFunction;
  readonly #domain: Domain;
  readonly #differences: Differences;
  /** What all locations know of the levels under way, with NaN for the values still to get. */
  readonly #blocks = new Map<string, Float64Array>();
  /** What only this location knows. After a failure it waits here for the next call. */
  readonly #unshared = new Map<string, Finds>();

  constructor(f: GridFunction, domain: Domain, differences: Differences) {
    this.#f = f;
    this.#domain = domain;
    this.#differences = differences;
  }

  /** A vote. Checks that all locations have chosen these levels, and tells all what a call that failed had found. */
  agreeOn(team: Team, levels: readonly Level[]): Promise<void> {
    team.alike(
      Bun.hash.crc32(levels.map(keyOf).join("")),
      () =>
        new CollectiveMismatchError(
          "CombinationGrid: the locations chose different levels; give all the same options, and a priority that is not random",
        ),
    );
    return this.#share(team);
  }

  /** Collective. Evaluates the new points of `levels`, the same on every location, in a farm, and gives all the values. */
  async sample(team: Team, levels: readonly Level[], onProgress: OnProgress): Promise<Float64Array[]> {
    const blocks = levels.map((level) => this.#blockOf(level));
    const owners: number[] = [];
    const points: number[] = [];
    for (const [owner, block] of blocks.entries()) {
      for (let point = 0; point < block.length; point++) {
        if (!Number.isNaN(block[point])) continue;
        owners.push(owner);
        points.push(point);
      }
    }

    let done = 0;
    // A chunk of a synchronous function is a synchronous task, which costs the farm less.
    const evaluate = ([from, to]: Chunk): Promise<void> | undefined => {
      for (let i = from; i < to; i++, done++) {
        const pending = this.#find(levels[owners[i]!]!, points[i]!);
        if (pending === undefined) continue;
        done++;
        return pending.then(() => (team.signal.aborted ? undefined : evaluate([i + 1, to])));
      }
      onProgress(Math.min(points.length, done * team.size), points.length);
      return undefined;
    };
    await harvest(team, chunksOf(points.length, team), evaluate, () => {}, { concurrency: 1 });
    await this.#share(team);
    for (const level of levels) this.#blocks.delete(keyOf(level));
    return blocks;
  }

  #blockOf(level: Level): Float64Array {
    const block =
      this.#blocks.get(keyOf(level)) ?? new Float64Array(this.#differences.newPoints(level)).fill(Number.NaN);
    this.#blocks.set(keyOf(level), block);
    return block;
  }

  /** A vote that tells all locations what each has found. */
  async #share(team: Team): Promise<void> {
    const all = await team.agree([...this.#unshared.values()], (some, other) => some.concat(other));
    this.#unshared.clear();
    for (const [level, points, values] of all) {
      const block = this.#blockOf(level);
      for (const [i, point] of points.entries()) block[point] = values[i]!;
    }
  }

  #positionOf(level: Level, point: number): number[] {
    return this.#domain.fromUnit(this.#differences.positionOf(level, point));
  }

  #find(level: Level, point: number): Promise<void> | undefined {
    const f = this.#f;
    const value = f(this.#positionOf(level, point));
    if (isThenable(value)) return Promise.resolve(value).then((settled) => this.#keep(level, point, settled));
    this.#keep(level, point, value);
    return undefined;
  }

  #keep(level: Level, point: number, value: number): void {
    if (!Number.isFinite(value)) {
      const position = this.#positionOf(level, point).join(", ");
      throw new ArgumentError(`CombinationGrid: f gave ${show(value)} at (${position}); it must give a finite number`);
    }
    const finds = this.#unshared.get(keyOf(level)) ?? [level, [], []];
    this.#unshared.set(keyOf(level), finds);
    finds[1].push(point);
    finds[2].push(value);
  }
}

type Chunk = [from: number, to: number];

/** This location's chunks to begin with. They shrink to one point, so that there are few and all finish together. */
function* chunksOf(count: number, { rank, size }: Team): Generator<Chunk> {
  for (let from = 0, chunk = 0; from < count; chunk++) {
    const to = from + Math.ceil((count - from) / (4 * size));
    if (chunk % size === rank) yield [from, to];
    from = to;
  }
}
