import { closeSync, fsyncSync, openSync } from "node:fs";
import { join } from "node:path";
import { bytesOf, isTypedArray, type TypedArray } from "../../../actors/base/typed-array";
import { checksum, writeAll } from "../../../actors/store/disk";
import { encodeStored } from "../../../actors/store/encode";
import { onDisk, StorageError } from "../../../actors/store/errors";
import type { Team } from "../../../actors/team/team";
import { formatNpyHeader, type TypedArrayKind } from "../../formats/npy/header";
import { type Elements, type ElementType, typeOf } from "../../kernels/elements";
import type { Block, Column, Piece } from "./manifest";

/**
 * A compromise: a reader that needs part of a block must read all of it, but smaller blocks make the manifest longer.
 */
const BLOCK_BYTES = 2 ** 21;
const MOST_ITEMS_IN_BLOCK = 4096;

/** Where the files of one part go. */
export interface Destination {
  readonly folder: string;
  /** What their names start with. */
  readonly prefix: string;
  /** The part's path in the state, for messages. */
  readonly path: string;
}

interface OpenPiece {
  readonly file: string;
  readonly descriptor: number;
  readonly kind: TypedArrayKind | undefined;
  readonly start: number | undefined;
  readonly blocks: Block[];
  length: number;
  bytes: number;
}

type Written = Omit<Piece, "start"> & { readonly start: number | undefined };

/** Writes one location's items of a column: typed arrays to a .npy file, and plain ones to a sequence of CBOR arrays. */
export class ColumnWriter implements Disposable {
  readonly #team: Team;
  readonly #to: Destination;
  readonly #name: string;
  readonly #type: ElementType;
  readonly #written: Written[] = [];
  #open: OpenPiece | undefined;
  #itemsInBlock = 16;

  constructor(team: Team, to: Destination, name: string, type: ElementType) {
    this.#team = team;
    this.#to = to;
    this.#name = name;
    this.#type = type;
  }

  /** Local. With `start`, the items have that place in the column. Without, the locations' items follow in rank order. */
  append(items: Elements<unknown>, start?: number): void {
    if (items.length === 0) return;
    const kind = isTypedArray(items) ? (typeOf(items) as TypedArrayKind) : undefined;
    const writing = `write ${this.#to.path} to ${this.#to.folder}`;
    onDisk(writing, () => {
      if (start !== undefined || this.#open?.kind !== kind) this.#close();
      this.#open ??= this.#begin(kind, start);
      if (kind === undefined) this.#appendValues(items as unknown[]);
      else this.#appendNumbers(items as TypedArray);
    });
  }

  /** Collective, and a vote. Forces the files to disk. */
  async finish(): Promise<Column> {
    onDisk(`write ${this.#to.path} to ${this.#to.folder}`, () => this.#close());
    let length = 0;
    const pieces = (await this.#team.agree(this.#written, (some, more) => some.concat(more))).map((piece) => {
      length += piece.length;
      return { ...piece, start: piece.start ?? length - piece.length };
    });
    return { type: this.#type.name, length, pieces: pieces.sort((a, b) => a.start - b.start) };
  }

  [Symbol.dispose](): void {
    const open = this.#open;
    this.#open = undefined;
    if (open !== undefined) closeSync(open.descriptor);
  }

  #begin(kind: TypedArrayKind | undefined, start: number | undefined): OpenPiece {
    const file = `${this.#to.prefix}-${this.#name}-${this.#team.rank}-${this.#written.length}.${kind ? "npy" : "cbor"}`;
    // The header of one axis has the same size for any length, so it can be written last.
    const bytes = kind === undefined ? 0 : formatNpyHeader(kind, [0]).length;
    return { file, descriptor: openSync(join(this.#to.folder, file), "wx"), kind, start, blocks: [], length: 0, bytes };
  }

  #appendNumbers(numbers: TypedArray): void {
    const step = BLOCK_BYTES / numbers.BYTES_PER_ELEMENT;
    for (let from = 0; from < numbers.length; from += step) {
      const block = numbers.subarray(from, from + step);
      this.#appendBlock(block.length, bytesOf(block));
    }
  }

  #appendValues(values: unknown[]): void {
    for (let from = 0; from < values.length; ) {
      const block = Array.from(values.slice(from, from + this.#itemsInBlock));
      const bytes = this.#encode(block);
      this.#appendBlock(block.length, bytes);
      from += block.length;
      this.#itemsInBlock = Math.min(MOST_ITEMS_IN_BLOCK, Math.ceil((block.length * BLOCK_BYTES) / bytes.length));
    }
  }

  #encode(block: unknown[]): Uint8Array {
    try {
      return encodeStored(block);
    } catch (error) {
      // The error names a position in the block, which means nothing to the user. Encoding each item alone gives a
      // better one.
      if (error instanceof StorageError) for (const item of block) encodeStored(item, `${this.#to.path}: item`);
      throw error;
    }
  }

  #appendBlock(items: number, bytes: Uint8Array): void {
    const open = this.#open!;
    open.blocks.push([items, bytes.length, checksum(bytes)]);
    writeAll(open.descriptor, bytes, open.bytes);
    open.bytes += bytes.length;
    open.length += items;
  }

  #close(): void {
    if (this.#open === undefined) return;
    const { file, descriptor, kind, start, blocks, length } = this.#open;
    if (kind !== undefined) {
      const header = formatNpyHeader(kind, [length]);
      writeAll(descriptor, header, 0);
      blocks.unshift([0, header.length, checksum(header)]);
    }
    fsyncSync(descriptor);
    this[Symbol.dispose]();
    this.#written.push({ file, start, length, rank: this.#team.rank, blocks });
  }
}

/** Collective, and a vote. A column of all locations' items, in rank order. */
export async function writeColumn(
  team: Team,
  to: Destination,
  name: string,
  items: Elements<unknown>,
): Promise<Column> {
  using writer = new ColumnWriter(team, to, name, typeOf(items));
  writer.append(items);
  return await writer.finish();
}
