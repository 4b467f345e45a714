import { specialise } from "../../../actors/base/specialise";
import type { NumberArray } from "../../../actors/base/typed-array";
import type { Gang } from "../../../actors/gang/gang";
import { rangeOf } from "./columns";

function pick(values: NumberArray, positions: Int32Array, picked: NumberArray): void {
  for (let i = 0; i < positions.length; i++) picked[i] = values[positions[i]!]!;
}

/**
 * Links a location's ghosts, its stand-ins for neighbours that live elsewhere, with their owners. Local numbers run
 * over the owned vertices first and then over the ghosts, grouped by owner.
 */
export class Halo {
  /** The ghosts of rank r have the local numbers `starts[r]..starts[r + 1]`. */
  readonly starts: Int32Array;
  /** `mirrors[r][i]` is the vertex here that is the i-th of our vertices among the ghosts on rank r. */
  readonly mirrors: readonly Int32Array[];

  constructor(starts: Int32Array, mirrors: readonly Int32Array[]) {
    this.starts = starts;
    this.mirrors = mirrors;
  }

  /** Collective. Overwrites each ghost's entry of `values` with its owner's. */
  async refresh(gang: Gang, values: NumberArray): Promise<void> {
    const Kind = values.constructor as new (length: number) => NumberArray;
    const pickValues = specialise(pick, Kind);
    const outgoing = this.mirrors.map((mirrored) => {
      const picked = new Kind(mirrored.length);
      pickValues(values, mirrored, picked);
      return picked;
    });
    const incoming = await gang.allToAll(outgoing);
    for (let rank = 0; rank < gang.size; rank++) values.set(incoming[rank]!, this.starts[rank]);
  }

  /** Collective. Adds each ghost's entry of `values` to its owner's. */
  async addToOwners(gang: Gang, values: Float64Array): Promise<void> {
    const outgoing = this.mirrors.map((_, rank) => values.subarray(this.starts[rank], this.starts[rank + 1]));
    const incoming = await gang.allToAll(outgoing);
    this.mirrors.forEach((mirrored, rank) => {
      const amounts = incoming[rank]!;
      for (let i = 0; i < mirrored.length; i++) values[mirrored[i]!]! += amounts[i]!;
    });
  }

  /** Collective. Names some ghosts to their owners, and calls `onNamed` for each vertex here that others named. */
  async notifyOwners(gang: Gang, ghosts: Int32Array, onNamed: (vertex: number) => void): Promise<void> {
    const { starts } = this;
    const filled = new Int32Array(gang.size);
    for (let i = 0; i < ghosts.length; i++) filled[rangeOf(starts, ghosts[i]!)]!++;
    const outgoing = Array.from(filled, (length) => new Int32Array(length));
    for (let i = 0; i < ghosts.length; i++) {
      const owner = rangeOf(starts, ghosts[i]!);
      outgoing[owner]![--filled[owner]!] = ghosts[i]! - starts[owner]!;
    }
    const incoming = await gang.allToAll(outgoing);
    this.mirrors.forEach((mirrored, rank) => {
      const named = incoming[rank]!;
      for (let i = 0; i < named.length; i++) onNamed(mirrored[named[i]!]!);
    });
  }
}
