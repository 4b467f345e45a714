import { Neighbours } from "../../../actors/team/neighbours";
import type { Team } from "../../../actors/team/team";
import { copyInto, type Elements, span } from "../../kernels/elements";
import { arrayOf, type ProgramBuilder } from "../../kernels/stencil/program";
import { stridesOf } from "../../partition/product";
import { type BlockSource, copyFromBlock } from "./block-copy";
import { type Box, countsOf } from "./box";
import type { HaloPlan, HaloRoute } from "./halo-plan";
import type { Source } from "./pass";

/** A large halo goes in parcels that fit a channel. Sent whole, a megabyte is first copied to a queue, and took five times as long. */
const PARCEL_CELLS = 2 ** 15;

/** The next parcel to and from each neighbour, as stretches of the outbox and the halo arrays. */
interface Round {
  readonly neighbours: Neighbours;
  readonly sent: readonly Stretch[];
  readonly received: readonly Stretch[];
}

interface Stretch {
  readonly peer: number;
  readonly start: number;
  readonly end: number;
}

function stretchesOf(routes: readonly HaloRoute[], bounds: readonly number[], done: number): Stretch[] {
  return routes
    .map(({ peer }, k) => ({
      peer,
      start: bounds[k]! + done,
      end: Math.min(bounds[k + 1]!, bounds[k]! + done + PARCEL_CELLS),
    }))
    .filter(({ start, end }) => start < end);
}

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
  readonly #rounds: Round[] = [];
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
    for (let done = 0; ; done += PARCEL_CELLS) {
      const sent = stretchesOf(plan.outgoing, this.#sent, done);
      const received = stretchesOf(plan.incoming, this.#received, done);
      if (sent.length + received.length === 0) break;
      const neighbours = new Neighbours(
        sent.map(({ peer }) => peer),
        received.map(({ peer }) => peer),
      );
      this.#rounds.push({ neighbours, sent, received });
    }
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

  /** Sends a packed outbox and fills the halo: one message to and from each neighbour, or several if they are large. */
  async swap<T>(team: Team, outbox: Elements<T>, halo: Elements<T>): Promise<void> {
    const part = (values: Elements<T>, { start, end }: Stretch) => span(values, start, end);
    const isPlain = Array.isArray(halo);
    for (const { neighbours, sent, received } of this.#rounds) {
      const placeFor = isPlain ? undefined : (k: number) => part(halo, received[k]!);
      const parcels = await neighbours.swap(team, (k) => part(outbox, sent[k]!), placeFor).received;
      if (isPlain) for (const [k, parcel] of parcels.entries()) copyInto(halo, parcel, received[k]!.start);
    }
  }
}
