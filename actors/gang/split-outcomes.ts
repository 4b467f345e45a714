import { show } from "../base/checks";
import type { GangState } from "../location/gang-state";
import type { Location } from "../location/location";
import { Port } from "../location/ports";
import type { Failed } from "./operator";

type Notice = [path: string, sequence: number, text: string];

/**
 * Warns of an `allReduce` that has rejected on some members and resolved on others. Its members repeat each other's
 * operator calls, so that happens only if an operator throws for values that it accepts elsewhere. A member that
 * rejects tells the next rank, round the gang: if the outcome is split, some notice reaches a member that resolved.
 */
export class SplitOutcomes {
  readonly #location: Location;
  /** By gang and collective. A rejection here and a notice from the rank before cancel out. */
  readonly #rejected = new Set<string>();
  readonly #notices = new Map<string, Notice>();

  constructor(location: Location) {
    this.#location = location;
    location.listen(Port.reductionFailed, (notice: Notice) => {
      const [path, sequence] = notice;
      const { world } = location.gangs.byPath(path);
      world.notesArrived++;
      if (world.abandoned !== undefined || this.#rejected.delete(`${path}:${sequence}`)) return;
      this.#notices.set(`${path}:${sequence}`, notice);
      this.review();
    });
  }

  rejected(state: GangState, sequence: number, { error, location }: Failed): void {
    // A team has a vote of its own on failure.
    for (let gang: GangState | undefined = state; gang !== undefined; gang = gang.parent) if (gang.isPrivate) return;
    const key = `${state.path}:${sequence}`;
    if (!this.#notices.delete(key)) this.#rejected.add(key);
    const text = `threw on location ${location} (${error instanceof Error ? error.message : show(error)})`;
    const next = state.members[(state.rank + 1) % state.size]!;
    state.world.notesSent++;
    this.#location.signal(next, Port.reductionFailed, [state.path, sequence, text] satisfies Notice);
  }

  /** Judges the notices for the reductions that have ended here. */
  review(): void {
    if (this.#notices.size === 0) return;
    for (const [key, [path, sequence, text]] of this.#notices) {
      const state = this.#location.gangs.byPath(path);
      const hasBegun = state.status === "freed" || ((state.sequence - sequence) | 0) > 0;
      if (!hasBegun || state.reducing > 0) continue;
      this.#notices.delete(key);
      console.warn(
        `paragang: an allReduce${state.where} resolved on location ${this.#location.id}, but rejected elsewhere, as ` +
          `its operator ${text}. An operator must treat the same values alike on every location.`,
      );
    }
  }
}
