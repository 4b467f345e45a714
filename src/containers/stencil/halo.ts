import { isTypedArray } from "../../../actors/base/typed-array";
import type { Gang } from "../../../actors/gang/gang";
import { allocate, type Elements, type ElementType } from "../../kernels/elements";
import { latticeCopierFor } from "../../kernels/rectangles";
import type { Layout } from "../core/layout";
import type { Reach } from "./options";
import { type Frame, type Move, planOf, type Route } from "./patches";

/** A route and the buffer of its message. */
interface Link<T> extends Route {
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
  readonly #outgoing: readonly Link<T>[];
  readonly #incoming: readonly Link<T>[];
  #arrivals: Promise<Elements<T>[]> = Promise.resolve([]);

  /** The parts of `layout` are ranges. */
  constructor(team: Gang, layout: Layout, type: ElementType, reach: Reach<T>) {
    const { frame, own, outgoing, incoming } = planOf(layout, reach);
    const link = (route: Route): Link<T> => ({ ...route, message: allocate(type, route.length) });
    this.frame = frame;
    this.cells = paddedBuffer(type, frame.cells, reach);
    this.#team = team;
    this.#own = own;
    this.#outgoing = outgoing.map(link);
    this.#incoming = incoming.map(link);
  }

  /** Takes all that any halo needs from `values`, which may then be overwritten. */
  async send(values: Elements<T>): Promise<void> {
    const receive = ({ peer, message }: Link<T>) =>
      isTypedArray(message) ? this.#team.recv(peer, { into: message }) : this.#team.recv<Elements<T>>(peer);
    this.#arrivals = Promise.all(this.#incoming.map(receive));
    // If a send fails before `complete`, its error is the one to report.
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
