import { copyWords, type Memory } from "../../wire/memory";
import {
  CHUNK_BYTES,
  CONTENT_WORD,
  CREDIT_WORD,
  costOf,
  HEADER_BYTES,
  NativeMemory,
  OFFERED,
  windowFor,
} from "./packet";
import { PendingSends } from "./pending-sends";
import { Tag, type World } from "./world";

/** Bulk bytes in flight to one destination. */
const BULK_WINDOW = 4 * 2 ** 20;

interface SendBuffer {
  readonly memory: NativeMemory;
  /** The list that it returns to. */
  readonly home: SendBuffer[];
  destination: number;
  bulkBytes: number;
}

/** The sending half of the MPI transport. It copies what it is given, since MPI reads a buffer after the call. */
export class Outbox {
  /** Packets sent to each rank, which tells it at the end how many to wait for. */
  readonly packetsTo: Float64Array;
  readonly #world: World;
  readonly #frameLimit: number;
  readonly #maxSends: number;
  readonly #window: number;
  readonly #credit: Int32Array;
  readonly #owed: Int32Array;
  readonly #sendsTo: Int32Array;
  readonly #bulkTo: Int32Array;
  readonly #pending: PendingSends<SendBuffer>;
  readonly #freePackets: SendBuffer[] = [];
  readonly #freeChunks: SendBuffer[] = [];
  #sealed = false;
  #completions = false;

  constructor(world: World, frameLimit: number, maxSends: number) {
    this.#world = world;
    this.#frameLimit = frameLimit;
    this.#maxSends = maxSends;
    this.#window = windowFor(world.size, frameLimit);
    this.packetsTo = new Float64Array(world.size);
    this.#credit = new Int32Array(world.size).fill(this.#window);
    this.#owed = new Int32Array(world.size);
    this.#sendsTo = new Int32Array(world.size);
    this.#bulkTo = new Int32Array(world.size);
    this.#pending = new PendingSends(world.mpi, (buffer) => {
      this.#sendsTo[buffer.destination]!--;
      this.#bulkTo[buffer.destination]! -= buffer.bulkBytes;
      if (buffer.home.length < maxSends) buffer.home.push(buffer);
    });
  }

  get pendingSends(): number {
    return this.#pending.items.length;
  }

  reap(): void {
    if (this.#pending.reap()) this.#completions = true;
  }

  /** Says whether any send has completed since the last call. */
  takeCompletions(): boolean {
    const any = this.#completions;
    this.#completions = false;
    return any;
  }

  sendFrame(destination: number, frame: Memory, length: number): boolean {
    if (!this.#admit(destination, length)) return false;
    const buffer = this.#take(this.#freePackets, HEADER_BYTES + this.#frameLimit, destination, 0);
    copyWords(frame, length, buffer.memory, HEADER_BYTES);
    this.#sendPacket(buffer, length);
    return true;
  }

  /** Whether every send to `destination` has completed. */
  isClear(destination: number): boolean {
    this.reap();
    return this.#sendsTo[destination] === 0;
  }

  /** Announces as many of `wanted` bulk bytes as there is room for, and gives their number. */
  announce(destination: number, wanted: number, asOffer: boolean): number {
    this.reap();
    const windowChunks = Math.floor((BULK_WINDOW - this.#bulkTo[destination]!) / CHUNK_BYTES);
    const chunks = Math.min(windowChunks, Math.max(1, this.#maxSends - this.pendingSends - 1));
    const length = Math.min(wanted, chunks * CHUNK_BYTES);
    if (length === 0 || !this.#admit(destination, -length)) return 0;
    this.#sendHeader(destination, -length - (asOffer ? OFFERED : 0));
    return length;
  }

  /** Sends the bytes that were just announced. */
  sendChunks(destination: number, bytes: Uint8Array): void {
    const { mpi, comm } = this.#world;
    for (let start = 0; start < bytes.length; start += CHUNK_BYTES) {
      const count = Math.min(CHUNK_BYTES, bytes.length - start);
      const buffer = this.#take(this.#freeChunks, CHUNK_BYTES, destination, count);
      buffer.memory.bytes.set(bytes.subarray(start, start + count));
      // A synchronous send stays pending until it is received, which is what bounds bulk bytes at the receiver.
      const request = this.#pending.add(buffer);
      const code = mpi.call.Issend(
        buffer.memory.address,
        count,
        mpi.constants.BYTE,
        destination,
        Tag.bulk,
        comm,
        request,
      );
      mpi.check("Issend", code);
      this.reap();
    }
  }

  /** Takes in the credit that a packet from `source` returned. */
  earn(source: number, credit: number): void {
    this.#credit[source]! += credit;
  }

  /** Notes that a packet from `source` was delivered. Its credit goes back with the next packet, or alone when due. */
  owe(source: number, content: number): void {
    this.#owed[source]! += costOf(content);
    if (this.#owed[source]! >= this.#window >> 1 && !this.#sealed) this.#sendHeader(source, 0);
  }

  /** Returns no more credit, so that `packetsTo` stays as it is once nothing else is sent. */
  seal(): void {
    this.#sealed = true;
  }

  /** Spends the credit for one packet, if the channel has room. */
  #admit(destination: number, content: number): boolean {
    const cost = costOf(content);
    if (this.#credit[destination]! < cost) return false;
    if (this.pendingSends >= this.#maxSends) {
      this.reap();
      // Sends that wait for one stalled rank must not shut the channels to the others.
      if (this.pendingSends >= this.#maxSends && this.#sendsTo[destination]! > 0) return false;
    }
    this.#credit[destination]! -= cost;
    return true;
  }

  #take(home: SendBuffer[], size: number, destination: number, bulkBytes: number): SendBuffer {
    const buffer = home.pop() ?? { memory: new NativeMemory(size), home, destination, bulkBytes };
    buffer.destination = destination;
    buffer.bulkBytes = bulkBytes;
    this.#sendsTo[destination]!++;
    this.#bulkTo[destination]! += bulkBytes;
    return buffer;
  }

  #sendHeader(destination: number, content: number): void {
    this.#sendPacket(this.#take(this.#freePackets, HEADER_BYTES + this.#frameLimit, destination, 0), content);
  }

  #sendPacket(buffer: SendBuffer, content: number): void {
    const { memory, destination } = buffer;
    memory.words[CREDIT_WORD] = this.#owed[destination]!;
    memory.words[CONTENT_WORD] = content;
    this.#owed[destination] = 0;
    this.packetsTo[destination]!++;
    const { mpi, comm } = this.#world;
    const length = HEADER_BYTES + Math.max(content, 0);
    const request = this.#pending.add(buffer);
    mpi.check(
      "Isend",
      mpi.call.Isend(memory.address, length, mpi.constants.BYTE, destination, Tag.frame, comm, request),
    );
  }
}
