import { Neighbours } from "../../../actors/team/neighbours";
import type { Team } from "../../../actors/team/team";
import { copyInto, type Elements, span } from "../../kernels/elements";
import { arrayOf, type ProgramBuilder } from "../../kernels/stencil/program";
import { stridesOf } from "../../partition/product";
import { type BlockSource, copyFromBlock } from "./block-copy";
import { type Box, countsOf } from "./box";
import type { HaloPlan, HaloRoute } from "./halo-plan";
import type { Source } from "./pass";

/** A large halo leaves in parcels that fit a channel, since what a channel cannot take at once is copied to a queue. */
const PARCEL_CELLS = 2 ** 15;

/** Parcels that travel in one direction: the stretches of an array, and whom they go to or come from. */
interface Parcels {
  readonly neighbours: Neighbours;
  readonly stretches: readonly Stretch[];
}

interface Stretch {
  readonly peer: number;
  readonly start: number;
  readonly end: number;
}

/** Cuts the routes' messages into parcels. Each round has the next parcel of every route that has cells left. */
function roundsOf(routes: readonly HaloRoute[], bounds: readonly number[]): Stretch[][] {
  const rounds: Stretch[][] = [];
  for (const [k, { peer }] of routes.entries()) {
    for (let start = bounds[k]!, round = 0; start < bounds[k + 1]!; start += PARCEL_CELLS, round++) {
      rounds[round] ??= [];
      rounds[round]!.push({ peer, start, end: Math.min(bounds[k + 1]!, start + PARCEL_CELLS) });
    }
  }
  return rounds;
}

const partOf = (values: Elements<unknown>, { start, end }: Stretch) => span(values, start, end);

const peersOf = (stretches: readonly Stretch[]) => stretches.map(({ peer }) => peer);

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
  readonly #rounds: readonly Parcels[];
  readonly #arrivals: Parcels;
  readonly #sent: readonly number[];
  readonly #received: readonly number[];

  constructor(plan: HaloPlan) {
    const routes = [...plan.incoming, plan.own];
    this.#plan = plan;
    this.#sent = boundsOf(plan.outgoing);
    this.#received = boundsOf(routes);
    this.sources = routes.flatMap(({ pieces }, k) =>
      pieces.map(({ box, at }) => ({ box, at: this.#received[k]! + at, strides: stridesOf(countsOf(box)) })),
    );
    this.#rounds = roundsOf(plan.outgoing, this.#sent).map((stretches) => ({
      neighbours: new Neighbours(peersOf(stretches), []),
      stretches,
    }));
    const stretches = roundsOf(plan.incoming, this.#received).flat();
    this.#arrivals = { neighbours: new Neighbours([], peersOf(stretches)), stretches };
  }

  get outboxCells(): number {
    return this.#sent.at(-1)!;
  }

  get haloCells(): number {
    return this.#received.at(-1)!;
  }

  /** Plans the copies that take all that any halo needs from an input's block. */
  planPacking(program: ProgramBuilder, input: number, block: Box, lies: BlockSource): void {
    const pack = (array: number, start: number, { pieces }: HaloRoute) => {
      for (const { box, source, at } of pieces) {
        const counts = countsOf(box);
        const cells = { start: source, end: source.map((first, axis) => first + counts[axis]!) };
        copyFromBlock(program, input, lies, block, cells, { array, at: start + at, strides: stridesOf(counts) });
      }
    };
    for (const [k, route] of this.#plan.outgoing.entries()) pack(arrayOf(input, "outbox"), this.#sent[k]!, route);
    pack(arrayOf(input, "halo"), this.#received.at(-2)!, this.#plan.own);
  }

  /**
   * Sends the packed outboxes of some `inputs`, and fills their halos. All receives are posted before anything is
   * awaited: a parcel that arrives first goes to new memory, which made a halo of a megabyte three times as slow.
   */
  async swap(team: Team, arrays: readonly Elements<unknown>[], inputs: readonly number[]): Promise<void> {
    const arrivals = inputs.map((input) => this.#receive(team, arrays[arrayOf(input, "halo")]!));
    for (const input of inputs) {
      const outbox = arrays[arrayOf(input, "outbox")]!;
      for (const { neighbours, stretches } of this.#rounds) {
        await neighbours.swap(team, (k) => partOf(outbox, stretches[k]!)).sent;
      }
    }
    for (const [n, input] of inputs.entries()) {
      const [halo, parcels] = [arrays[arrayOf(input, "halo")]!, await arrivals[n]!];
      if (!Array.isArray(halo)) continue;
      for (const [k, { start }] of this.#arrivals.stretches.entries()) copyInto(halo, parcels[k]!, start);
    }
  }

  /** Typed parcels land in the halo. */
  #receive(team: Team, halo: Elements<unknown>): Promise<Elements<unknown>[]> {
    const { neighbours, stretches } = this.#arrivals;
    const placeFor = Array.isArray(halo) ? undefined : (k: number) => partOf(halo, stretches[k]!);
    return neighbours.swap<Elements<unknown>>(team, () => [], placeFor).received;
  }
}
