import { writeSync } from "node:fs";
import { addressOf } from "./binding";
import { PendingSends } from "./pending-sends";
import { Tag, type World } from "./world";

export type Stream = 1 | 2;

/** Small enough that MPI sends it at once, with no further call from the sender. */
const PIECE_BYTES = 2048;
const MAX_PIECES_IN_FLIGHT = 64;
/** Past this a writer blocks, as it would on a full pipe. */
const MAX_QUEUED_BYTES = 16 * 2 ** 20;

/** Writes all of `bytes`, also where the launcher made the descriptor non-blocking. */
export function writeFully(stream: Stream, bytes: Uint8Array): void {
  for (let written = 0; written < bytes.length; ) {
    try {
      written += writeSync(stream, bytes, written);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "EAGAIN") return;
      Bun.sleepSync(1);
    }
  }
}

/**
 * Makes rank 0 the only writer. Open MPI's launcher forwards each rank's output in blocks of 4 KB, wherever the
 * lines end, so with several writers it mixes their lines.
 *
 * A piece on the wire is a byte for the stream, a byte that marks the end of a write, and then text.
 */
export class OutputRelay {
  readonly #world: World;
  /** Synchronous sends, so a piece that is no longer here has reached rank 0. */
  readonly #inFlight: PendingSends<Buffer>;
  #queue: Buffer[] = [];
  #queueStart = 0;
  #queuedBytes = 0;
  /** On rank 0: the pieces of each rank's unfinished write. */
  readonly #unfinished = new Map<number, Buffer[]>();

  constructor(world: World) {
    this.#world = world;
    this.#inFlight = new PendingSends(world.mpi, () => {});
  }

  get isDelivered(): boolean {
    return this.#queuedBytes === 0 && this.#inFlight.items.length === 0;
  }

  /** `bytes` come out in one piece. */
  write(stream: Stream, bytes: Buffer): void {
    if (this.#world.rank === 0) {
      this.pump();
      writeFully(stream, bytes);
      return;
    }
    for (let start = 0; start < bytes.length; start += PIECE_BYTES) {
      const isLast = start + PIECE_BYTES >= bytes.length;
      const piece = Buffer.concat([Uint8Array.of(stream, +isLast), bytes.subarray(start, start + PIECE_BYTES)]);
      this.#queue.push(piece);
      this.#queuedBytes += piece.length;
    }
    this.pump();
    while (this.#queuedBytes > MAX_QUEUED_BYTES) if (!this.pump()) Bun.sleepSync(1);
  }

  /** Moves output along, and says whether any moved. */
  pump(): boolean {
    return this.#world.rank === 0 ? this.#printArrivals() : this.#sendQueued();
  }

  /** For a job that is being cut short: prints here what rank 0 has not taken. */
  printUndelivered(): void {
    this.pump();
    const pieces = [...this.#inFlight.items, ...this.#queue.slice(this.#queueStart)];
    for (const piece of pieces) writeFully(piece[0] as Stream, piece.subarray(2));
  }

  #printArrivals(): boolean {
    const limit = MAX_PIECES_IN_FLIGHT * this.#world.size;
    let count = 0;
    for (; count < limit; count++) {
      const piece = this.#world.tryReceive(Tag.output);
      if (piece === undefined) break;
      const { source, bytes } = piece;
      const parts = this.#unfinished.get(source) ?? [];
      parts.push(bytes.subarray(2));
      this.#unfinished.set(source, bytes[1] ? [] : parts);
      if (bytes[1]) writeFully(bytes[0] as Stream, Buffer.concat(parts));
    }
    return count > 0;
  }

  #sendQueued(): boolean {
    const { mpi, comm } = this.#world;
    const moved = this.#inFlight.reap();
    while (this.#queuedBytes > 0 && this.#inFlight.items.length < MAX_PIECES_IN_FLIGHT) {
      const piece = this.#takeMerged();
      const request = this.#inFlight.add(piece);
      mpi.check(
        "Issend",
        mpi.call.Issend(addressOf(piece), piece.length, mpi.constants.BYTE, 0, Tag.output, comm, request),
      );
    }
    return moved;
  }

  /** The next piece, joined by as many short ones of the same stream as fit. */
  #takeMerged(): Buffer {
    const header = Buffer.from(this.#queue[this.#queueStart]!.subarray(0, 2));
    const parts: Buffer[] = [header];
    for (let length = 0; this.#queuedBytes > 0; this.#queueStart++) {
      const piece = this.#queue[this.#queueStart]!;
      length += piece.length - 2;
      if (piece[0] !== header[0] || length > PIECE_BYTES) break;
      header[1] = piece[1]!;
      parts.push(piece.subarray(2));
      this.#queuedBytes -= piece.length;
    }
    if (2 * this.#queueStart >= this.#queue.length) {
      this.#queue = this.#queue.slice(this.#queueStart);
      this.#queueStart = 0;
    }
    return Buffer.concat(parts);
  }
}
