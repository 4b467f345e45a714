import { Neighbours } from "../../../actors/team/neighbours";
import type { Team } from "../../../actors/team/team";
import { copyInto, type Elements, span } from "../../kernels/elements";
import type { Strided } from "../../kernels/rectangles";
import { arrayOf, type ProgramBuilder } from "../../kernels/stencil/program";
import { stridesOf } from "../../partition/product";
import { type Box, countsOf } from "./box";
import type { HaloPlan, HaloRoute } from "./halo-plan";
import { placeIn, type Source } from "./pass";

/** Where each route's message starts when they lie one after another, and then where the last ends. */
function boundsOf(routes: readonly HaloRoute[]): number[] {
  const bounds = [0];
  for (const { length } of routes) bounds.push(bounds.at(-1)! + length);
  return bounds;
}

/**
 * How a halo plan's messages lie in two arrays of each input. The outbox holds those that leave. The halo holds those
 * that arrive, and last the cells that the block reads from itself across a wrapped edge.
 */
export class HaloExchange {
  /** The pieces in the halo array. */
  readonly sources: readonly Source[];
  readonly #plan: HaloPlan;
  readonly #neighbours: Neighbours;
  readonly #sent: readonly number[];
  readonly #received: readonly number[];

  constructor(plan: HaloPlan) {
    const peers = plan.incoming.map(({ peer }) => peer);
    const routes = [...plan.incoming, plan.own];
    this.#plan = plan;
    this.#neighbours = new Neighbours(peers, peers);
    this.#sent = boundsOf(plan.outgoing);
    this.#received = boundsOf(routes);
    this.sources = routes.flatMap(({ pieces }, k) =>
      pieces.map(({ box, at }) => ({ box, at: this.#received[k]! + at, strides: stridesOf(countsOf(box)) })),
    );
  }

  get outboxCells(): number {
    return this.#sent.at(-1)!;
  }

  get haloCells(): number {
    return this.#received.at(-1)!;
  }

  /** Plans the copies that take all that any halo needs from an input's block. */
  planPacking(program: ProgramBuilder, input: number, block: Box, lies: Strided): void {
    const pack = (array: number, start: number, { pieces }: HaloRoute) => {
      for (const { box, source, at } of pieces) {
        const counts = countsOf(box);
        const from = placeIn(arrayOf(input, "block"), { ...lies, box: block }, source);
        program.copy(counts, { array, at: start + at, strides: stridesOf(counts) }, from);
      }
    };
    for (const [k, route] of this.#plan.outgoing.entries()) pack(arrayOf(input, "outbox"), this.#sent[k]!, route);
    pack(arrayOf(input, "halo"), this.#received.at(-2)!, this.#plan.own);
  }

  /** Sends a packed outbox and fills the halo: one message to and from each neighbour. */
  async swap<T>(team: Team, outbox: Elements<T>, halo: Elements<T>): Promise<void> {
    if (this.#plan.incoming.length === 0) return;
    const part = (values: Elements<T>, bounds: readonly number[], k: number) =>
      span(values, bounds[k]!, bounds[k + 1]!);
    const isPlain = Array.isArray(halo);
    const placeFor = isPlain ? undefined : (k: number) => part(halo, this.#received, k);
    const parcels = await this.#neighbours.swap(team, (k) => part(outbox, this.#sent, k), placeFor).received;
    if (isPlain) for (const [k, parcel] of parcels.entries()) copyInto(halo, parcel, this.#received[k]!);
  }
}
