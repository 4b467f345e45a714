import { isTypedArray } from "../../../actors/base/typed-array";
import type { Gang } from "../../../actors/gang/gang";
import { copyValue } from "../../../actors/wire/copy";
import { allocate, copyInto, type Elements, span, toPlain, typeOf } from "../../kernels/elements";
import { pack, unpack } from "../../kernels/rectangles";
import type { Domain } from "../../partition/domain";
import type { Partition1D } from "../../partition/partition";
import { DomainBuilder } from "../../partition/runs";
import type { Layout } from "./layout";
import type { Block } from "./store";

/** Positions within a local block. */
interface Piece {
  readonly rows: Domain;
  readonly cols: Domain;
  readonly width: number;
}

/** For each part of `other`, the positions in `own` of the indices that it holds. */
function positionsByPart(own: Domain, other: Partition1D): Domain[] {
  const builders = Array.from({ length: other.size }, () => new DomainBuilder());
  const domains = builders.map((_, part) => other.domain(part));
  own.forEachRun((offset, count, first, step) => {
    if (other.blockSize === 1 && step === 1) {
      // Dealt singly, a stretch gives each part one progression, so there is no need to visit its indices.
      for (let k = 0; k < Math.min(count, other.size); k++) {
        builders[other.find(first + k)]!.add(offset + k, Math.ceil((count - k) / other.size), other.size);
      }
      return;
    }
    for (let k = 0; k < count; ) {
      const index = first + k * step;
      const part = other.find(index);
      const stretch = Math.min(count - k, Math.ceil((domains[part]!.runEnd(index) - index) / step));
      builders[part]!.add(offset + k, stretch);
      k += stretch;
    }
  });
  return builders.map((builder) => builder.build());
}

/** Returns a function from a rank to what this location's block in `own` shares with that rank's in `other`. */
function piecesOf(own: Layout, other: Layout): (rank: number) => Piece | undefined {
  const rowsByPart = positionsByPart(own.localRows, other.rows);
  const colsByPart = positionsByPart(own.localCols, other.cols);
  return (rank) => {
    const position = other.positionOf(rank);
    if (position === undefined) return undefined;
    const piece = { rows: rowsByPart[position[0]]!, cols: colsByPart[position[1]]!, width: own.localCols.size };
    return piece.rows.size * piece.cols.size === 0 ? undefined : piece;
  };
}

/** The piece as part of the block's own memory, if it lies in one stretch of a typed array. */
function inPlace<T>(values: Elements<T>, { rows, cols, width }: Piece): Elements<T> | undefined {
  const oneStretch = rows.isRange && cols.isRange && (rows.size === 1 || cols.size === width);
  if (!oneStretch || !isTypedArray(values)) return undefined;
  const start = rows.start * width + cols.start;
  return span<T>(values, start, start + rows.size * cols.size);
}

const extract = <T>(values: Elements<T>, piece: Piece) => inPlace(values, piece) ?? pack(values, piece);

async function receive<T>(team: Gang, rank: number, values: Elements<T>, piece: Piece): Promise<void> {
  const into = inPlace(values, piece);
  if (isTypedArray(into)) await team.recv(rank, { into });
  else unpack(values, piece, await team.recv<Elements<T>>(rank));
}

/**
 * Collective. Fills `target` from `source`, which has the same shape and element type and other memory.
 * A pair of locations exchanges at most one message each way, with tag 0, that holds only elements that move.
 */
export async function transfer<T>(team: Gang, source: Block<T>, target: Block<T>): Promise<void> {
  const { rank, size } = team;
  const outgoing = piecesOf(source.layout, target.layout);
  const incoming = piecesOf(target.layout, source.layout);
  const peers = source.layout.replicated ? [] : Array.from({ length: size - 1 }, (_, k) => (rank + k + 1) % size);

  const sendAll = async () => {
    const whole = target.layout.replicated && peers.length > 0 && source.values.length > 0;
    if (whole) return team.multicast(peers, source.values);
    for (const peer of peers) {
      const piece = outgoing(peer);
      if (piece !== undefined) await team.send(peer, extract(source.values, piece));
    }
  };
  const senders = peers.filter((peer) => incoming(peer) !== undefined);
  const receipts = senders.map((peer) => receive(team, peer, target.values, incoming(peer)!));
  const keep = async () => {
    const kept = outgoing(rank);
    if (kept === undefined) return;
    const dense = extract(source.values, kept);
    const into = inPlace(target.values, incoming(rank)!);
    if (into !== undefined) copyInto(into, dense);
    else unpack(target.values, incoming(rank)!, Array.isArray(dense) ? copyValue(dense) : dense);
  };
  await Promise.all([...receipts, sendAll(), keep()]);
}

/** Collective. A copy of the elements in another layout. */
export async function copyTo<T>(team: Gang, source: Block<T>, layout: Layout): Promise<Block<T>> {
  const target = { layout, values: allocate<T>(typeOf(source.values), layout.localSize) };
  await transfer(team, source, target);
  return target;
}

/** Collective. The elements in another layout: `source` itself if that is how they lie already. */
export async function alignTo<T>(team: Gang, source: Block<T>, layout: Layout): Promise<Block<T>> {
  return source.layout.matches(layout) ? source : copyTo(team, source, layout);
}

/** Collective. Makes untyped results movable: if they became a plain array anywhere, they do everywhere. */
export async function agreeOnKind<T>(team: Gang, block: Block<T>): Promise<Block<T>> {
  const plain = Array.isArray(block.values);
  if (team.size === 1 || (await team.allReduce(plain, (a, b) => a || b)) === plain) return block;
  return { layout: block.layout, values: toPlain(block.values) };
}
