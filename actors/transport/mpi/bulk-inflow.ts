import type { Receiver } from "../transport";
import { addressOf, type Cells, handleCell } from "./binding";
import { CHUNK_BYTES } from "./packet";
import { Tag, type World } from "./world";

/** Enough for the handshake of the next chunks to overlap with the bytes of this one. */
const MAX_POSTED = 4;

interface PostedChunk {
  readonly request: Cells;
  /** Held so that it is not collected while MPI writes to it. */
  readonly target: Uint8Array;
  /** False when the chunk straddles two of the receiver's spaces, and so lands in a buffer of its own. */
  readonly inPlace: boolean;
}

/** The bulk bytes that one rank has announced. MPI writes them straight to where the receiver wants them. */
export class BulkInflow {
  readonly #world: World;
  readonly #source: number;
  /** The lengths of the chunks that have no receive yet. */
  readonly #expected: number[] = [];
  readonly #posted: PostedChunk[] = [];
  #postedBytes = 0;

  constructor(world: World, source: number) {
    this.#world = world;
    this.#source = source;
  }

  get active(): boolean {
    return this.#expected.length + this.#posted.length > 0;
  }

  expect(length: number): void {
    for (let rest = length; rest > 0; rest -= CHUNK_BYTES) this.#expected.push(Math.min(rest, CHUNK_BYTES));
  }

  /** Says whether any bytes were delivered. */
  advance(receiver: Receiver): boolean {
    this.#postMore(receiver);
    let moved = false;
    while (this.#posted.length > 0 && this.#world.mpi.isComplete(this.#posted[0]!.request.address)) {
      const { target, inPlace } = this.#posted.shift()!;
      this.#postedBytes -= target.length;
      if (inPlace) receiver.bulkFilled(this.#source, target.length);
      else this.#copyOut(receiver, target);
      moved = true;
    }
    return moved;
  }

  #postMore(receiver: Receiver): void {
    const { mpi, comm } = this.#world;
    while (this.#expected.length > 0 && this.#posted.length < MAX_POSTED) {
      const length = this.#expected[0]!;
      const space = this.#space(receiver).subarray(this.#postedBytes, this.#postedBytes + length);
      const inPlace = space.length === length;
      if (!inPlace && this.#posted.length > 0) return;
      const chunk = { request: handleCell(), target: inPlace ? space : new Uint8Array(length), inPlace };
      const address = addressOf(chunk.target);
      mpi.check(
        "Irecv",
        mpi.call.Irecv(address, length, mpi.constants.BYTE, this.#source, Tag.bulk, comm, chunk.request.address),
      );
      this.#expected.shift();
      this.#posted.push(chunk);
      this.#postedBytes += length;
    }
  }

  #copyOut(receiver: Receiver, bytes: Uint8Array): void {
    for (let start = 0; start < bytes.length; ) {
      const space = this.#space(receiver);
      const count = Math.min(space.length, bytes.length - start);
      space.set(bytes.subarray(start, start + count));
      receiver.bulkFilled(this.#source, count);
      start += count;
    }
  }

  #space(receiver: Receiver): Uint8Array {
    const space = receiver.bulkSpace(this.#source);
    if (space?.length) return space;
    throw new Error(`location ${this.#source} sent bulk bytes for which there is no room`);
  }
}
