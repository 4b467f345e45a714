import { isTypedArray } from "../../../actors/base/typed-array";
import type { Gang } from "../../../actors/gang/gang";
import { allocate, type Elements, type ElementType } from "../../kernels/elements";
import { type Lattice, latticeCopierFor } from "../../kernels/rectangles";
import type { Layout } from "../core/layout";
import type { Reach } from "./options";
import { type Frame, frameOf, type Move, movesBetween, packed } from "./patches";

/** The cells that travel to or from one peer at each step. */
interface Link<T> {
  readonly peer: number;
  readonly moves: readonly Move[];
  readonly lattices: readonly Lattice[];
  readonly message: Elements<T>;
}

/** A buffer that holds both the elements and the padding's constant exactly, filled with that constant. */
function paddedBuffer<T>(type: ElementType, cells: number, { padding, value }: Reach<T>): Elements<T> {
  if (padding !== "constant") return allocate(type, cells);
  const isBig = type === BigInt64Array || type === BigUint64Array;
  const constant = (value === undefined ? (isBig ? 0n : 0) : value) as T;
  let kind: ElementType = Array;
  if (typeof constant === (isBig ? "bigint" : "number")) {
    const probe = allocate<T>(type, 1);
    probe[0] = constant;
    if (Object.is(probe[0], constant)) kind = type;
    else if (!isBig) kind = Float64Array;
  }
  return (allocate<T>(kind, cells) as T[]).fill(constant);
}

/** The surroundings of a block's edges. The plan and all buffers are made once and serve every step. */
export class Halo<T> {
  readonly frame: Frame;
  /** The patches of the frame. */
  readonly cells: Elements<T>;
  readonly #team: Gang;
  readonly #own: readonly Move[];
  readonly #outgoing: Link<T>[] = [];
  readonly #incoming: Link<T>[] = [];
  #arrivals: Promise<Elements<T>[]> = Promise.resolve([]);

  /** The parts of `layout` are ranges. */
  constructor(team: Gang, layout: Layout, type: ElementType, reach: Reach<T>) {
    const { rank } = team;
    this.frame = frameOf(layout, rank, reach);
    this.cells = paddedBuffer(type, this.frame.cells, reach);
    this.#team = team;
    this.#own = movesBetween(layout, rank, rank, reach);
    const link = (links: Link<T>[], peer: number, moves: Move[]) => {
      const { lattices, length } = packed(moves);
      if (length > 0) links.push({ peer, moves, lattices, message: allocate(type, length) });
    };
    for (let peer = 0; peer < team.size && !layout.replicated; peer++) {
      if (peer === rank) continue;
      link(this.#outgoing, peer, movesBetween(layout, rank, peer, reach));
      link(this.#incoming, peer, movesBetween(layout, peer, rank, reach));
    }
  }

  /** Takes all that any halo needs from `values`, which may then be overwritten. */
  async send(values: Elements<T>): Promise<void> {
    const receive = ({ peer, message }: Link<T>) =>
      isTypedArray(message) ? this.#team.recv(peer, { into: message }) : this.#team.recv<Elements<T>>(peer);
    this.#arrivals = Promise.all(this.#incoming.map(receive));
    // If the callback throws before `complete`, its error is the one to report.
    this.#arrivals.catch(() => {});
    for (const { peer, moves, lattices, message } of this.#outgoing) {
      const copy = latticeCopierFor(message, values);
      for (const [k, move] of moves.entries()) copy(message, lattices[k]!, values, move.block);
      await this.#team.send(peer, message);
    }
    const copy = latticeCopierFor(this.cells, values);
    for (const move of this.#own) copy(this.cells, move.halo, values, move.block);
  }

  /** Waits for the neighbours' cells. */
  async complete(): Promise<void> {
    for (const [index, message] of (await this.#arrivals).entries()) {
      const { moves, lattices } = this.#incoming[index]!;
      const copy = latticeCopierFor(this.cells, message);
      for (const [k, move] of moves.entries()) copy(this.cells, move.halo, message, lattices[k]!);
    }
  }
}
