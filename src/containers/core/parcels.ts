/** Moves a large piece of a typed array a few rows at a time, so that what must be packed never leaves the cache. */
import type { TypedArray } from "../../../actors/base/typed-array";
import type { Gang } from "../../../actors/gang/gang";
import { allocate, copyInto, type Elements, span, typeOf } from "../../kernels/elements";
import { pack, unpack } from "../../kernels/rectangles";
import { DomainBuilder } from "../../partition/runs";
import { inPlace, type Piece } from "./pieces";

const PARCEL_CELLS = 2 ** 15;
/** A parcel that arrives before its receive is posted costs an allocation and a copy, so several are posted ahead. */
const POSTED_AHEAD = 6;

const sizeOf = ({ rows, cols }: Piece) => rows.size * cols.size;

export const isLarge = (piece: Piece): boolean => sizeOf(piece) > 2 * PARCEL_CELLS;

const cuts = new WeakMap<Piece, Piece[]>();

/** The two ends of a transfer cut their pieces alike, as these have the same numbers of rows and columns. */
function parcelsOf(piece: Piece): Piece[] {
  if (cuts.has(piece)) return cuts.get(piece)!;
  const rowsEach = Math.ceil(PARCEL_CELLS / piece.cols.size);
  const builders = Array.from({ length: Math.ceil(piece.rows.size / rowsEach) }, () => new DomainBuilder());
  piece.rows.forEachRun((offset, count, first, step) => {
    for (let done = 0, taken = 0; done < count; done += taken) {
      taken = Math.min(count - done, rowsEach - ((offset + done) % rowsEach));
      builders[Math.floor((offset + done) / rowsEach)]!.add(first + done * step, taken, step);
    }
  });
  const parcels = builders.map((builder) => ({ ...piece, rows: builder.build() }));
  cuts.set(piece, parcels);
  return parcels;
}

/** Gives room for any parcel of a piece, always in the same memory. */
function roomFor<T>(values: Elements<T>, piece: Piece): (parcel: Piece) => Elements<T> {
  let room: Elements<T> | undefined;
  return (parcel) => {
    room ??= allocate<T>(typeOf(values), sizeOf(parcelsOf(piece)[0]!));
    return span(room, 0, sizeOf(parcel));
  };
}

export async function sendParcels<T>(gang: Gang, peer: number, values: Elements<T>, piece: Piece): Promise<void> {
  const room = roomFor(values, piece);
  for (const parcel of parcelsOf(piece))
    await gang.send(peer, inPlace(values, parcel) ?? pack(values, parcel, room(parcel)));
}

export async function receiveParcels<T>(gang: Gang, peer: number, values: Elements<T>, piece: Piece): Promise<void> {
  const parcels = parcelsOf(piece);
  let next = 0;
  // Receives are matched in the order that they are posted, whichever lane posts them.
  const lane = async () => {
    const room = roomFor(values, piece);
    while (next < parcels.length) {
      const parcel = parcels[next++]!;
      const own = inPlace(values, parcel);
      const into = own ?? room(parcel);
      await gang.recv(peer, { into: into as Elements<unknown> as TypedArray });
      if (own === undefined) unpack(values, parcel, into);
    }
  };
  // Parcels that land in place need no room, so all of them can be posted.
  const lanes = parcels.every((parcel) => inPlace(values, parcel)) ? parcels.length : POSTED_AHEAD;
  await Promise.all(Array.from({ length: lanes }, lane));
}

/** Copies between two pieces on one location. */
export function copyParcels<T>(target: Elements<T>, to: Piece, source: Elements<T>, from: Piece): void {
  const room = roomFor(source, from);
  for (const [k, parcel] of parcelsOf(from).entries()) {
    const place = parcelsOf(to)[k]!;
    const [own, into] = [inPlace(source, parcel), inPlace(target, place)];
    if (into === undefined) unpack(target, place, own ?? pack(source, parcel, room(parcel)));
    else if (own === undefined) pack(source, parcel, into);
    else copyInto(into, own);
  }
}
