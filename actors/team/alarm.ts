import { show } from "../base/checks";
import { DisposedError } from "../base/errors";
import { childrenOf, parentOf } from "../base/tree";
import type { Switchboard } from "../gang/switchboard";
import type { GangState } from "../location/gang-state";
import { Port } from "../location/ports";
import { StorageSlot } from "../location/storage";
import { registerClass } from "../wire/classes";

/** What a team's waits reject with when its call has failed. The user sees the failure itself, which is its cause. */
export class Interruption extends DisposedError {
  constructor(cause: unknown) {
    super(`the call has failed: ${cause instanceof Error ? cause.message : show(cause)}`, { cause });
  }

  /** The Interruption that `error` is, or has among its causes. */
  static within(error: unknown): Interruption | undefined {
    for (let link = error, depth = 0; link instanceof Error && depth < 16; link = link.cause, depth++) {
      if (link instanceof Interruption) return link;
    }
    return undefined;
  }
}

// An Interruption can be the reply to a remote call, so it must keep its class when it is sent.
registerClass(Interruption, { name: "paragang.Interruption" });

/** The alarms of the teams at work on a location, by the path of their private gang. */
const armed = new StorageSlot(() => ({ alarms: new Map<string, Alarm>(), isListening: false }));

/**
 * Ends the waits of a team whose call has failed on one member, so that all reach the next vote. It spreads along a
 * tree, and each member passes it on once, however many fail.
 */
export class Alarm {
  /** Messages that were landing in arrays of the caller's when it went off. */
  readonly landings: Promise<unknown>[] = [];
  readonly #board: Switchboard;
  readonly #state: GangState;
  readonly #alarms: Map<string, Alarm>;

  constructor(board: Switchboard, state: GangState) {
    const here = board.location.storage.get(armed);
    this.#board = board;
    this.#state = state;
    this.#alarms = here.alarms.set(state.path, this);
    if (here.isListening) return;
    here.isListening = true;
    board.location.listen(Port.alarm, ([path, error]: [string, unknown], source) => {
      here.alarms.get(path)?.raise(error, source);
    });
  }

  /**
   * Tells the other members of the failure. `error` must be sendable. `source` is the location that told us, if any.
   */
  raise(error: unknown, source?: number): void {
    if (this.#state.abandoned !== undefined) return;
    const { rank, size, members, path } = this.#state;
    for (const neighbour of [...childrenOf(rank, size), ...(rank > 0 ? [parentOf(rank)] : [])]) {
      if (members[neighbour] !== source) this.#board.location.signal(members[neighbour]!, Port.alarm, [path, error]);
    }
    this.#board.giveUp(this.#state, new Interruption(error), this.landings);
  }

  disarm(): void {
    this.#alarms.delete(this.#state.path);
  }
}
