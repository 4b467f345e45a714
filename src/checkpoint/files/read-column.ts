import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import { join } from "node:path";
import { bytesOf, isTypedArray, type TypedArray } from "../../../actors/base/typed-array";
import { decodeStored } from "../../../actors/store/decode";
import { checksum } from "../../../actors/store/disk";
import type { Place } from "../../containers/core/distribution";
import { allocate, copyInto, ELEMENT_TYPES, type Elements, span } from "../../kernels/elements";
import { balanced } from "../../partition/contiguous";
import type { Domain } from "../../partition/domain";
import { type Block, type Column, damaged, type Piece, reading } from "./manifest";

export const typeOfColumn = (column: Column) => ELEMENT_TYPES.find(({ name }) => name === column.type)!;

/** An equal share of the items, for when it does not matter which location reads which. */
export const evenShare = (column: Column, { rank, size }: Place): Domain => balanced(column.length, size).domain(rank);

function readBlock(path: string, descriptor: number, position: number, [, , sum]: Block, into: Uint8Array): Uint8Array {
  for (let done = 0; done < into.length; ) {
    const count = reading(path, () => readSync(descriptor, into, done, into.length - done, position + done));
    if (count === 0) throw damaged(path, "is cut short");
    done += count;
  }
  if (checksum(into) !== sum) throw damaged(path, `does not match its checksum at byte ${position}`);
  return into;
}

/** Gives the memory that the items `from..to` of a column belong in, if the caller has some. */
type PlaceFor = (from: number, to: number) => Elements<unknown> | undefined;

function* blocksOfPiece(path: string, column: Column, piece: Piece, from: number, to: number, placeFor?: PlaceFor) {
  const descriptor = reading(path, () => openSync(path, "r"));
  try {
    const [size, wanted] = [fstatSync(descriptor).size, piece.blocks.reduce((sum, [, bytes]) => sum + bytes, 0)];
    if (size !== wanted) throw damaged(path, `has ${size} bytes, not ${wanted}`);
    let [first, position] = [piece.start, 0];
    for (const block of piece.blocks) {
      const [count, bytes] = block;
      const read = (into: Uint8Array) => readBlock(path, descriptor, position, block, into);
      if (count === 0) read(new Uint8Array(bytes));
      else if (first < to && first + count > from) {
        let items: Elements<unknown>;
        if (piece.file.endsWith(".cbor")) items = decodeStored(read(new Uint8Array(bytes))) as unknown[];
        else {
          // The numbers of a column that is a plain array are stored as doubles.
          const type = column.type === "Array" ? Float64Array : typeOfColumn(column);
          items = placeFor?.(first, first + count) ?? allocate(type, count);
          read(bytesOf(items as TypedArray));
        }
        yield span(items, Math.max(0, from - first), Math.min(count, to - first));
      }
      first += count;
      position += bytes;
    }
  } finally {
    closeSync(descriptor);
  }
}

/** Local. The items `from..to`, a block at a time. Each block has passed its checksum. */
export function* readBlocks(folder: string, column: Column, from: number, to: number, placeFor?: PlaceFor) {
  for (const piece of column.pieces) {
    if (Math.max(from, piece.start) >= Math.min(to, piece.start + piece.length)) continue;
    yield* blocksOfPiece(join(folder, piece.file), column, piece, from, to, placeFor);
  }
}

/** Local. Fills `target` with the items from `start` on. Numbers go straight from the file into it. */
export function readInto(folder: string, column: Column, start: number, target: Elements<unknown>): void {
  const end = start + target.length;
  const placeFor: PlaceFor = (from, to) =>
    isTypedArray(target) && from >= start && to <= end ? target.subarray(from - start, to - start) : undefined;
  let at = 0;
  for (const items of readBlocks(folder, column, start, end, placeFor)) {
    const isInPlace = isTypedArray(items) && items.buffer === (target as TypedArray).buffer;
    if (!isInPlace) copyInto(target, items, at);
    at += items.length;
  }
}

/** Local. The items `start..end`, in an array of the column's type. */
export function readColumn<Items = Elements<unknown>>(
  folder: string,
  column: Column,
  { start, end }: { readonly start: number; readonly end: number },
): Items {
  const items = allocate(typeOfColumn(column), end - start);
  readInto(folder, column, start, items);
  return items as Items;
}

/** Cuts a location's even share into stretches of at most `most` items. Every location gets the same number of them. */
export function stretchesOf(column: Column, place: Place, most: number): Domain[] {
  const count = Math.max(1, Math.ceil(column.length / place.size / most));
  const stretches = balanced(evenShare(column, place), count);
  return Array.from({ length: count }, (_, index) => stretches.domain(index));
}
