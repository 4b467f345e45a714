/**
 * Transforms a tensor at one stop of its route. The tensor never lies there whole: in each round a location collects a
 * box of lines, transforms it while it is in the cache, and sends it on. So a stop reads and writes memory only once.
 */
import type { Gang } from "../../actors/gang/gang";
import type { Layout } from "../containers/core/layout";
import { type Move, receivePieces, sendPieces } from "../containers/core/parcels";
import { type ComplexArray, transformBlock } from "../kernels/fft/block";
import { takeComplexRoom } from "../kernels/fft/spares";
import { productOf } from "../partition/product";
import { joinedFrom, Overlaps, Rounds } from "./rounds";
import type { Stop } from "./route";

/** A location's share of a complex tensor. */
export interface Field {
  readonly layout: Layout;
  readonly values: ComplexArray;
}

const PARTS = ["re", "im"] as const;
/** The receives of a round are posted in the one before it and awaited in the one after, so three are under way at once. */
const ROUNDS_UNDER_WAY = 3;

/** The moves of both parts in one direction, whose receives have been posted. */
interface Posted {
  readonly moves: readonly Move<number>[];
  readonly received: Promise<unknown>;
}

function post(gang: Gang, moves: readonly Move<number>[]): Posted {
  const received = Promise.all(moves.map((move) => receivePieces(gang, move)));
  // The call may fail before this is awaited.
  received.catch(() => {});
  return { moves, received };
}

async function send(gang: Gang, { moves }: Posted): Promise<void> {
  for (const move of moves) await sendPieces(gang, move);
}

/** Collective over a team's gang. `to` may be the memory of `from`, as each point is read before it is replaced. */
export async function visit(gang: Gang, from: Field, stop: Stop, to: Field, inverse: boolean): Promise<void> {
  const { layout, axes } = stop;
  if (from.layout.matches(layout) && to.layout.matches(layout)) {
    const shape = layout.localAxes.map(({ size }) => size);
    return transformBlock(from.values, to.values, shape, axes, inverse);
  }
  // As one axis, those after the last transformed one can be cut into boxes of any width.
  const join = (each: Layout) => joinedFrom(each, (axes.at(-1) ?? -1) + 1);
  const joined = { layout: join(layout), axes };
  const rounds = new Rounds(joined, gang.rank);
  const before = new Overlaps(joined, rounds, join(from.layout));
  const after = to.layout.matches(from.layout) ? before : new Overlaps(joined, rounds, join(to.layout));
  // The next box may arrive while this one is in use.
  const buffers = [0, 1].map((k) => takeComplexRoom(k < rounds.count ? productOf(rounds.extents) : 0));

  function prepare(round: number) {
    const buffer = buffers[round % 2]!;
    const tag = 4 * (round % ROUNDS_UNDER_WAY);
    const inward = { outgoing: before.piecesOfBlock(round), incoming: before.piecesOfBox(round) };
    const onward =
      after === before
        ? { outgoing: inward.incoming, incoming: inward.outgoing }
        : { outgoing: after.piecesOfBox(round), incoming: after.piecesOfBlock(round) };
    const collect = PARTS.map((part, k) => ({
      ...inward,
      source: from.values[part],
      target: buffer[part],
      tag: tag + k,
    }));
    const deliver = PARTS.map((part, k) => ({
      ...onward,
      source: buffer[part],
      target: to.values[part],
      tag: tag + 2 + k,
    }));
    return { buffer, collecting: post(gang, collect), delivering: post(gang, deliver) };
  }

  let next = prepare(0);
  let delivered: Promise<unknown> | undefined;
  for (let round = 0; round < Math.max(before.count, after.count); round++) {
    const { buffer, collecting, delivering } = next;
    next = prepare(round + 1);
    await send(gang, collecting);
    await collecting.received;
    const box = rounds.boxAt(round);
    if (box !== undefined) transformBlock(buffer, buffer, box.shape, axes, inverse);
    await send(gang, delivering);
    await delivered;
    delivered = delivering.received;
  }
  await delivered;
  for (const buffer of buffers) buffer.release();
}
