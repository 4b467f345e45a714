/**
 * Moves pieces of typed arrays in parcels that fit the cache. A parcel that lies in one stretch of memory is sent from
 * there, or received there. Any other is packed in memory that is used again, as new memory costs more than the copy.
 */
import type { TypedArray } from "../../../actors/base/typed-array";
import type { Gang } from "../../../actors/gang/gang";
import { lend } from "../../../actors/gang/internals";
import { allocate, copyInto, type Elements, typeOf } from "../../kernels/elements";
import { packParcel, unpackParcel } from "../../kernels/pack-native";
import { giveBack, takeRoom } from "../../kernels/rooms";
import type { Domain } from "../../partition/domain";
import { DomainBuilder } from "../../partition/runs";
import { isRegular, sliceOf } from "../../partition/window";
import { inPlace, type Piece, type Pieces } from "./pieces";

/**
 * One parcel for each rank takes about this much in all. Smaller ones would fit a nearer cache, but thousands
 * of messages make the engine compile the whole message path, which takes a core from the locations.
 */
const BYTES_FOR_ALL = 2 ** 21;
const LEAST_PARCEL_BYTES = 2 ** 17;
/** A parcel that arrives before its receive is posted costs an allocation and a copy, so several are posted ahead. */
const POSTED_AHEAD = 3;
/** For less than this, a new array is cheaper than a room. */
const LEAST_ROOM_BYTES = 2 ** 12;

const typed = (values: Elements<unknown>) => values as TypedArray;

/** Memory to pack a parcel in, which may be used again once it is released. */
function denseFor<T>(like: Elements<T>, { rows, cols }: Piece): { values: Elements<T>; release(): void } {
  const [type, length] = [typeOf(like), rows.size * cols.size];
  const bytes = length * typed(like).BYTES_PER_ELEMENT;
  if (bytes < LEAST_ROOM_BYTES) return { values: allocate(type, length), release() {} };
  const room = takeRoom(bytes);
  return { values: Reflect.construct(type, [room.buffer, room.byteOffset, length]), release: () => giveBack(room) };
}

/** The domain in stretches of `each` members. */
function cut(domain: Domain, each: number): Domain[] {
  if (domain.size <= each) return [domain];
  const stretches = { length: Math.ceil(domain.size / each) };
  if (isRegular(domain))
    return Array.from(stretches, (_, k) => sliceOf(domain, k * each, Math.min(domain.size, (k + 1) * each)));
  const builders = Array.from(stretches, () => new DomainBuilder());
  domain.forEachRun((offset, count, first, step) => {
    for (let done = 0, taken = 0; done < count; done += taken) {
      taken = Math.min(count - done, each - ((offset + done) % each));
      builders[Math.floor((offset + done) / each)]!.add(first + done * step, taken, step);
    }
  });
  return builders.map((builder) => builder.build());
}

/** The two ends of a transfer cut their pieces alike, as these have the same numbers of rows and columns. */
function parcelsOf(gang: Gang, values: Elements<unknown>, piece: Piece): Piece[] {
  const cells = Math.floor(Math.max(LEAST_PARCEL_BYTES, BYTES_FOR_ALL / gang.size) / typed(values).BYTES_PER_ELEMENT);
  if (piece.rows.size * piece.cols.size <= cells) return [piece];
  const stretches = cut(piece.cols, cells);
  const bands = cut(piece.rows, Math.max(1, Math.floor(cells / piece.cols.size)));
  return bands.flatMap((rows) => stretches.map((cols) => ({ rows, cols, width: piece.width })));
}

function sendParcel<T>(gang: Gang, peer: number, values: Elements<T>, parcel: Piece, tag: number): Promise<void> {
  const own = inPlace(values, parcel);
  if (own !== undefined) return lend(gang, peer, typed(own), tag);
  const dense = denseFor(values, parcel);
  return lend(gang, peer, typed(packParcel(values, parcel, dense.values)), tag).then(dense.release);
}

async function receiveParcel<T>(gang: Gang, peer: number, values: Elements<T>, parcel: Piece, tag: number) {
  const own = inPlace(values, parcel);
  if (own !== undefined) return gang.recv(peer, { tag, into: typed(own) });
  const dense = denseFor(values, parcel);
  // After a failure the message may still be landing, so the memory is then not released.
  await gang.recv(peer, { tag, into: typed(dense.values) });
  unpackParcel(values, parcel, dense.values);
  return dense.release();
}

function copyParcel<T>(target: Elements<T>, to: Piece, source: Elements<T>, from: Piece): void {
  const [own, into] = [inPlace(source, from), inPlace(target, to)];
  if (own !== undefined && into !== undefined) copyInto(into, own);
  else if (own !== undefined) unpackParcel(target, to, own);
  else if (into !== undefined) packParcel(source, from, into);
  else {
    const dense = denseFor(source, from);
    unpackParcel(target, to, packParcel(source, from, dense.values));
    dense.release();
  }
}

/** One location's part in a move between two typed arrays of one type. The pieces are listed by the rank at the other end. */
export interface Move<T> {
  readonly source: Elements<T>;
  readonly outgoing: Pieces;
  readonly target: Elements<T>;
  readonly incoming: Pieces;
  /** Moves that are under way at the same time need different tags. */
  readonly tag: number;
}

/** Resolves when the other locations' pieces are in the target. Call it before `sendPieces`. */
export function receivePieces<T>(gang: Gang, { target, incoming, tag }: Move<T>): Promise<unknown> {
  const lanes: Promise<void>[] = [];
  for (const [peer, piece] of incoming) {
    if (peer === gang.rank) continue;
    const parcels = parcelsOf(gang, target, piece);
    let next = 0;
    // Receives are matched in the order that they are posted, whichever lane posts them.
    const lane = async () => {
      while (next < parcels.length) await receiveParcel(gang, peer, target, parcels[next++]!, tag);
    };
    for (let k = Math.min(POSTED_AHEAD, parcels.length); k > 0; k--) lanes.push(lane());
  }
  return Promise.all(lanes);
}

/**
 * Sends the other locations their pieces, and copies this location's own. The pieces advance together, a parcel of
 * each in turn, so all peers have work and the source is read from memory once even where the pieces interleave.
 */
export async function sendPieces<T>(gang: Gang, { source, outgoing, target, incoming, tag }: Move<T>): Promise<void> {
  const { rank } = gang;
  const parcelsIn = (values: Elements<T>, piece?: Piece) => (piece === undefined ? [] : parcelsOf(gang, values, piece));
  const [kept, places] = [parcelsIn(source, outgoing.get(rank)), parcelsIn(target, incoming.get(rank))];
  const queues = Array.from(outgoing, ([peer, piece]) => ({
    peer,
    parcels: peer === rank ? [] : parcelsOf(gang, source, piece),
  }));
  const turns = queues.reduce((most, { parcels }) => Math.max(most, parcels.length), kept.length);
  for (let turn = 0; turn < turns; turn++) {
    const sends = queues
      .filter(({ parcels }) => turn < parcels.length)
      .map(({ peer, parcels }) => sendParcel(gang, peer, source, parcels[turn]!, tag));
    if (turn < kept.length) copyParcel(target, places[turn]!, source, kept[turn]!);
    if (sends.length > 0) await (sends.length === 1 ? sends[0] : Promise.all(sends));
  }
}
