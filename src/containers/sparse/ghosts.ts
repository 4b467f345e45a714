import { specialise } from "../../../actors/base/specialise";
import type { NumberArray } from "../../../actors/base/typed-array";
import { Neighbours, type Swap } from "../../../actors/team/neighbours";
import type { Team } from "../../../actors/team/team";

export function pick(values: NumberArray, positions: Int32Array, picked: NumberArray): void {
  for (let i = 0; i < positions.length; i++) picked[i] = values[positions[i]!]!;
}

/** A stand-in for `pick`, such as one in C. `count` is the length of `positions`. */
type Picker<Values> = (values: Values, positions: Int32Array, picked: Values, count: number) => void;

export function addAt(values: Float64Array, positions: Int32Array, amounts: Float64Array): void {
  for (let i = 0; i < positions.length; i++) values[positions[i]!]! += amounts[i]!;
}

/**
 * Links a location's ghosts, its stand-ins for entries of a vector that live elsewhere, with their owners. Graphs and
 * sparse matrices both have them. Ghosts are numbered in one run for each owner.
 */
export class Ghosts {
  /** Its sources own our ghosts, and its targets have ghosts of our entries. Both ascend. */
  readonly plan: Neighbours;
  /** The ghosts of the k-th source have the numbers `starts[k]..starts[k + 1]`. */
  readonly starts: Int32Array;
  /** `mirrors[k][i]` is the position here of the i-th of the k-th target's ghosts of our entries. */
  readonly mirrors: readonly Int32Array[];
  /** A parcel is copied as it is sent, so one buffer serves all. The collector may take it between calls. */
  #packed: WeakRef<ArrayBuffer> | undefined;

  /** `counts` has the number of ghosts from each owner, and `mirrors` what each other location wants, by ascending rank. */
  constructor(counts: ReadonlyMap<number, number>, mirrors: ReadonlyMap<number, Int32Array>, firstNumber: number) {
    this.plan = new Neighbours([...mirrors.keys()], [...counts.keys()]);
    this.mirrors = [...mirrors.values()];
    this.starts = Int32Array.of(firstNumber, ...counts.values());
    for (let k = 1; k < this.starts.length; k++) this.starts[k]! += this.starts[k - 1]!;
  }

  /** Collective. Starts to copy the owners' `values` to the ghosts' entries of `into`. */
  fetch<Values extends NumberArray>(
    team: Team,
    values: Values,
    into: NumberArray,
    picker?: Picker<Values>,
  ): Swap<NumberArray> {
    const Kind = values.constructor as new (buffer: ArrayBuffer, offset: number, length: number) => Values;
    const pickValues: Picker<Values> = picker ?? specialise(pick, Kind);
    const parcelFor = (k: number) => {
      const positions = this.mirrors[k]!;
      const bytes = positions.length * values.BYTES_PER_ELEMENT;
      let buffer = this.#packed?.deref();
      if (buffer === undefined || buffer.byteLength < bytes) {
        buffer = new ArrayBuffer(bytes);
        this.#packed = new WeakRef(buffer);
      }
      const picked = new Kind(buffer, 0, positions.length);
      pickValues(values, positions, picked, positions.length);
      return picked;
    };
    return this.plan.swap(team, parcelFor, (k) => into.subarray(this.starts[k], this.starts[k + 1]));
  }

  /** Collective. Overwrites each ghost's entry of `values` with its owner's. */
  async refresh<Values extends NumberArray>(team: Team, values: Values, picker?: Picker<Values>): Promise<void> {
    await this.fetch(team, values, values, picker).received;
  }

  /** Collective. Adds each ghost's entry of `amounts` to its owner's entry of `values`. */
  async addToOwners(team: Team, amounts: Float64Array, values: Float64Array): Promise<void> {
    const swap = this.plan.reversed.swap(team, (k) => amounts.subarray(this.starts[k], this.starts[k + 1]));
    for (const [k, parcel] of (await swap.received).entries()) addAt(values, this.mirrors[k]!, parcel);
  }
}
