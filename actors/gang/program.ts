import type { GangState } from "../location/gang-state";
import { settle } from "./fence";
import type { Gang } from "./gang";
import { Member } from "./member";
import { Kind, mismatch } from "./signature";
import type { Switchboard } from "./switchboard";

export type Program<Result> = (gang: Gang) => Result | Promise<Result>;

/** The outermost gang. A pool starts a new one, under another name, after a failure. */
export class World {
  readonly gang: Gang;
  readonly state: GangState;
  readonly #board: Switchboard;

  constructor(board: Switchboard, name = "0") {
    this.#board = board;
    this.state = board.location.gangs.byPath(name);
    if (this.state.abandoned === undefined) this.state.status = "live";
    this.gang = new Member(board, this.state);
  }

  /** Runs this location's part of a program, waits for all locations and their calls, and reports what was left. */
  run<Result>(program: Program<Result>): Promise<Result> {
    return this.#board.definitions.during(() => this.#run(program));
  }

  async #run<Result>(program: Program<Result>): Promise<Result> {
    const { location } = this.#board;
    const result = await program(this.gang);
    location.proceed();
    await settle(location, this.#board.round(this.state, Kind.exit), this.state, true);
    location.objects.recycleIds(this.state);
    for (const line of this.#takeLeftovers()) console.warn(`paragang: location ${location.id} ended with ${line}`);
    return result;
  }

  #takeLeftovers(): string[] {
    const { location } = this.#board;
    const { gangs, runqueue } = location;
    const lines = runqueue.describeDeferred(this.state);
    runqueue.dropDeferred(this.state);
    for (const state of [...gangs.states.values(), ...gangs.strays].filter(({ world }) => world === this.state)) {
      const [unjoined] = state.collectives.claimAll();
      if (unjoined !== undefined) {
        throw mismatch(state, unjoined.tag, [location.id, Kind.exit], [unjoined.source.id, unjoined.signature]);
      }
      const kinds = Map.groupBy(
        state.messages.claimAll(),
        ({ source, tag }) => `from rank ${state.rankOf(source.id)} with tag ${tag}${state.where}`,
      );
      for (const [kind, { length }] of kinds) {
        lines.push(`${length} ${length === 1 ? "message" : "messages"} ${kind} that it never received`);
      }
    }
    gangs.strays.clear();
    return lines.length > 10 ? [...lines.slice(0, 10), `${lines.length - 10} more kinds of leftovers`] : lines;
  }
}
