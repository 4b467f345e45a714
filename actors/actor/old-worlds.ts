import { DisposedError } from "../base/errors";
import type { Switchboard } from "../gang/switchboard";
import type { GangState } from "../location/gang-state";

const FEWEST_BETWEEN_SWEEPS = 64;

/**
 * Forgets the outermost gangs that a pool's location has given up. Each stays for one more sweep, so that messages that
 * are still on their way find it and are dropped.
 */
export class OldWorlds {
  readonly #board: Switchboard;
  readonly #endedGroups = new Set<string>();
  #marked: GangState[] = [];
  #sinceSweep = 0;

  constructor(board: Switchboard) {
    this.#board = board;
  }

  giveUp(world: GangState, reason: Error): void {
    this.#board.giveUp(world, reason);
    this.#count();
  }

  /** A group may also have worlds that this location knows only from messages. Their names start with its own. */
  groupEnded(name: string): void {
    this.#endedGroups.add(name);
    this.#count();
  }

  #count(): void {
    const { gangs } = this.#board.location;
    // A sweep looks at every gang, so with many of them it comes less often.
    if (++this.#sinceSweep < Math.max(FEWEST_BETWEEN_SWEEPS, gangs.states.size / 8)) return;
    this.#sinceSweep = 0;
    for (const world of this.#marked) gangs.forgetWorld(world);
    const isOver = ({ abandoned, path }: GangState) =>
      abandoned !== undefined || this.#endedGroups.has(path.split(" ", 1)[0]!);
    this.#marked = [...gangs.states.values()].filter((state) => state.parent === undefined && isOver(state));
    for (const world of this.#marked) {
      if (world.abandoned === undefined) this.#board.giveUp(world, new DisposedError("the group has stopped"));
    }
    this.#endedGroups.clear();
  }
}
