import { isTypedArray } from "../../../actors/base/typed-array";
import type { Gang } from "../../../actors/gang/gang";
import { copyValue } from "../../../actors/wire/copy";
import { allocate, copyInto, type Elements, toPlain, typeOf } from "../../kernels/elements";
import { pack, unpack } from "../../kernels/rectangles";
import type { Layout } from "./layout";
import { type Move, receivePieces, sendPieces } from "./parcels";
import { inPlace, type Piece, type Pieces, piecesOf } from "./pieces";
import type { Block } from "./store";

/** Pieces of up to this many elements cost less to pass along a tree than to send one by one. */
const SMALL_PIECE = 1024;
const FEW_LOCATIONS = 4;

const extract = <T>(values: Elements<T>, piece: Piece) => inPlace(values, piece) ?? pack(values, piece);

function place<T>(values: Elements<T>, piece: Piece, dense: Elements<T>): void {
  const into = inPlace(values, piece);
  if (into !== undefined) copyInto(into, dense);
  else unpack(values, piece, dense);
}

/** What this location sends to each rank, itself included. */
function outgoingOf(source: Layout, target: Layout): Pieces {
  const { rank, locations } = source;
  const pieces = piecesOf(source, target);
  const own = pieces.get(rank);
  if (source.replicated) return new Map(own && [[rank, own]]);
  if (!target.replicated || own === undefined) return pieces;
  return new Map(Array.from({ length: locations }, (_, k) => [(rank + k) % locations, own]));
}

/** Values of any kind go in one message for each peer, and are copied even where they stay. */
async function movePlain<T>(gang: Gang, source: Block<T>, outgoing: Pieces, target: Block<T>, incoming: Pieces) {
  const { rank } = gang;
  const receive = async ([peer, piece]: [number, Piece]) => {
    if (peer !== rank) place(target.values, piece, await gang.recv<Elements<T>>(peer));
    else place(target.values, piece, copyValue(extract(source.values, outgoing.get(rank)!)));
  };
  const sendAll = async () => {
    const peers = [...outgoing.keys()].filter((peer) => peer !== rank);
    if (target.layout.replicated && peers.length > 0) return gang.multicast(peers, source.values);
    for (const peer of peers) await gang.send(peer, extract(source.values, outgoing.get(peer)!));
  };
  await Promise.all([sendAll(), ...Array.from(incoming, receive)]);
}

/**
 * Collective over a team's gang. Fills `target` from `source`, which has the same shape and element type and other
 * memory. Messages have tag 0, and hold only elements that move. A pair of locations exchanges at most one each way,
 * or for typed arrays one for each parcel.
 */
export async function transfer<T>(gang: Gang, source: Block<T>, target: Block<T>): Promise<void> {
  const { rank, size } = gang;
  const outgoing = outgoingOf(source.layout, target.layout);
  const incoming = piecesOf(target.layout, source.layout);
  const { ranks: holders } = source.layout;
  const isSmall = holders !== undefined && size > FEW_LOCATIONS && source.layout.size <= size * SMALL_PIECE;

  if (isSmall && target.layout.replicated) {
    const blocks = await gang.allGather(source.values);
    for (const [peer, piece] of incoming) place(target.values, piece, blocks[peer]!);
    return;
  }
  // A scatter needs every rank. Ranks that the target leaves out may be busy with a transfer of their own.
  if (isSmall && holders.length === 1 && target.layout.ranks!.length === size) {
    const root = holders[0]!;
    const shareOf = (_: unknown, peer: number) => outgoing.has(peer) && extract(source.values, outgoing.get(peer)!);
    const dense = await gang.scatter(rank === root ? Array.from({ length: size }, shareOf) : undefined, { root });
    if (dense !== false) place(target.values, incoming.get(root)!, dense);
    return;
  }

  if (!isTypedArray(source.values)) return movePlain(gang, source, outgoing, target, incoming);
  const move: Move<T> = { source: source.values, outgoing, target: target.values, incoming, tag: 0 };
  await Promise.all([receivePieces(gang, move), sendPieces(gang, move)]);
}

/** Collective. A copy of the elements in another layout. */
export async function copyTo<T>(gang: Gang, source: Block<T>, layout: Layout): Promise<Block<T>> {
  const target = { layout, values: allocate<T>(typeOf(source.values), layout.localSize) };
  await transfer(gang, source, target);
  return target;
}

/** Collective. The elements in another layout: `source` itself if that is how they lie already. */
export async function alignTo<T>(gang: Gang, source: Block<T>, layout: Layout): Promise<Block<T>> {
  return source.layout.matches(layout) ? source : copyTo(gang, source, layout);
}

/** Collective. Makes untyped results movable: if they became a plain array anywhere, they do everywhere. */
export async function agreeOnKind<T>(gang: Gang, block: Block<T>): Promise<Block<T>> {
  const plain = Array.isArray(block.values);
  if (gang.size === 1 || (await gang.allReduce(plain, (a, b) => a || b)) === plain) return block;
  return { layout: block.layout, values: toPlain(block.values) };
}
