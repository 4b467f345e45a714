import { CollectiveMismatchError } from "../../../actors/base/errors";
import type { Gang } from "../../../actors/gang/gang";
import type { Handle } from "../../../actors/gang/handle";
import { breathe } from "../../../actors/gang/internals";

export type OnProgress = (done: number, count: number) => void;

export interface Round {
  readonly count: number;
  /** Stands for what the indices mean. All locations must give the same. */
  readonly signature: number;
  work(index: number): number | Promise<number>;
  readonly onProgress: OnProgress;
}

/** Rank 0's hands out the chunks of a round. A request may come before rank 0 has begun that round. */
class Tickets {
  #round = -1;
  #issued = 0;

  take(round: number): number {
    if (round !== this.#round) [this.#round, this.#issued] = [round, 0];
    return this.#issued++;
  }

  /** Makes every later ticket of the round lie past its end. */
  close(round: number): void {
    [this.#round, this.#issued] = [round, Infinity];
  }
}

/** Shares rounds of evaluations among the locations, each taking more as it becomes free. */
export class Farm implements Disposable {
  readonly #gang: Gang;
  readonly #tickets: Handle<Tickets>;
  #rounds = 0;

  /** Every location makes its own, in the same order. */
  constructor(gang: Gang) {
    this.#gang = gang;
    this.#tickets = gang.register(new Tickets());
  }

  /**
   * Collective. Calls `work` once for each index below `count`, on some location, and gives all locations the results.
   * A failure ends the round early; the results that are missing are then NaN.
   */
  async run({ count, signature, work, onProgress }: Round) {
    const gang = this.#gang;
    const round = this.#rounds++;
    const starts = chunkStarts(count, gang.size);
    const indices: number[] = [];
    const results: number[] = [];
    let failure: { error: unknown } | undefined;

    for (let chunk = gang.rank; chunk < starts.length - 1; ) {
      // Asked for ahead, because rank 0 answers only between its own evaluations.
      const early = gang.rank === 0 ? undefined : this.#tickets.at(0).take(round);
      gang.flush();
      try {
        for (let index = starts[chunk]!; index < starts[chunk + 1]!; index++) {
          results.push(await work(index));
          indices.push(index);
          if (gang.rank === 0) await breathe(gang);
        }
      } catch (error) {
        failure = { error };
        await this.#tickets.at(0).close(round);
      }
      onProgress(starts[chunk + 1]!, count);
      chunk = gang.size + ((await early) ?? this.#tickets.local.take(round));
      if (failure) break;
    }

    const shares = await gang.allGather({
      indices: Int32Array.from(indices),
      results: Float64Array.from(results),
      failure,
      signature,
    });
    if (shares.some((share) => share.signature !== signature)) {
      throw new CollectiveMismatchError(
        "CombinationGrid: the locations chose different levels; give all the same options, and a priority that is not random",
      );
    }
    const values = new Float64Array(count).fill(Number.NaN);
    for (const share of shares) {
      for (let i = 0; i < share.indices.length; i++) values[share.indices[i]!] = share.results[i]!;
    }
    return { values, failure: shares.find((share) => share.failure)?.failure };
  }

  [Symbol.dispose](): void {
    this.#tickets.unregister();
  }
}

/** Chunks shrink to one index, so that there are few requests and the locations still finish together. */
function chunkStarts(count: number, locations: number): number[] {
  const starts = [0];
  for (let start = 0; start < count; starts.push(start)) start += Math.ceil((count - start) / (8 * locations));
  return starts;
}
