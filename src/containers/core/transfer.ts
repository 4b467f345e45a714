import { isTypedArray } from "../../../actors/base/typed-array";
import type { Gang } from "../../../actors/gang/gang";
import { copyValue } from "../../../actors/wire/copy";
import { allocate, copyInto, type Elements, toPlain, typeOf } from "../../kernels/elements";
import { pack, unpack } from "../../kernels/rectangles";
import type { Layout } from "./layout";
import { copyParcels, isLarge, receiveParcels, sendParcels } from "./parcels";
import { inPlace, type Piece, piecesOf } from "./pieces";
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

async function receive<T>(gang: Gang, rank: number, values: Elements<T>, piece: Piece): Promise<void> {
  const into = inPlace(values, piece);
  if (isTypedArray(into)) await gang.recv(rank, { into });
  else unpack(values, piece, await gang.recv<Elements<T>>(rank));
}

/**
 * Collective over a team's gang. Fills `target` from `source`, which has the same shape and element type and other
 * memory. A pair of locations exchanges at most one message each way, with tag 0, that holds only elements that move;
 * only a tensor's large pieces go in several.
 */
export async function transfer<T>(gang: Gang, source: Block<T>, target: Block<T>): Promise<void> {
  const { rank, size } = gang;
  const outgoing = piecesOf(source.layout, target.layout);
  const incoming = piecesOf(target.layout, source.layout);
  const { ranks: holders } = source.layout;
  const isSmall = holders !== undefined && size > FEW_LOCATIONS && source.layout.size <= size * SMALL_PIECE;

  if (isSmall && target.layout.replicated) {
    const blocks = await gang.allGather(source.values);
    for (const [peer, piece] of incoming) place(target.values, piece, blocks[peer]!);
    return;
  }
  // A layout that leaves ranks out may be one of several in use at once, each by some ranks only.
  if (isSmall && holders.length === 1 && target.layout.ranks!.length === size) {
    const root = holders[0]!;
    const shareOf = (_: unknown, peer: number) => outgoing.has(peer) && extract(source.values, outgoing.get(peer)!);
    const dense = await gang.scatter(rank === root ? Array.from({ length: size }, shareOf) : undefined, { root });
    if (dense !== false) place(target.values, incoming.get(root)!, dense);
    return;
  }

  const isTyped = isTypedArray(source.values);
  const inParcels = (piece: Piece) =>
    isTyped && source.layout.dimensions > 2 && !target.layout.replicated && isLarge(piece);
  const sendAll = async () => {
    if (holders === undefined || source.values.length === 0) return;
    if (target.layout.replicated) {
      const others = Array.from({ length: size - 1 }, (_, k) => (rank + k + 1) % size);
      if (size > 1) await gang.multicast(others, source.values);
      return;
    }
    for (const [peer, piece] of outgoing) {
      if (peer === rank) continue;
      await (inParcels(piece)
        ? sendParcels(gang, peer, source.values, piece)
        : gang.send(peer, extract(source.values, piece)));
    }
  };
  const keep = async () => {
    if (!outgoing.has(rank)) return;
    const [from, to] = [outgoing.get(rank)!, incoming.get(rank)!];
    if (isTyped && isLarge(from)) return copyParcels(target.values, to, source.values, from);
    const dense = extract(source.values, from);
    place(target.values, to, isTyped ? dense : copyValue(dense));
  };
  const receipts = Array.from(
    incoming,
    ([peer, piece]) => peer !== rank && (inParcels(piece) ? receiveParcels : receive)(gang, peer, target.values, piece),
  );
  await Promise.all([...receipts, sendAll(), keep()]);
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
