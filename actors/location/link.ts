import { Fifo } from "../base/fifo";
import { type Binary, binaryBytes, binaryKind } from "../wire/binary";
import { type Memory, padded } from "../wire/memory";
import { BULK, BULK_RECORD, NAME, SHORT_HEADER } from "../wire/records";
import type { Writer } from "../wire/writer";
import type { Name } from "./names";

/** A frame, or a piece of bulk data, that the channel had no room for. */
export interface Queued {
  readonly memory: Memory;
  /** The sender's own bytes, in place of a copy in `memory`. */
  readonly lent: Uint8Array | undefined;
  /** Lent bytes are first offered to the receiver whole. */
  loan: "due" | "open" | undefined;
  start: number;
  readonly end: number;
  readonly bulk: boolean;
}

/** What a link needs from its outbox. */
export interface LinkOwner {
  readonly frameSize: number;
  readonly noMemory: Memory;
  readonly turn: number;
  packAside(value: unknown): Writer;
  startFrame(link: Link): void;
  sendFrame(link: Link, length: number): void;
  sendBulk(link: Link, bytes: Uint8Array): void;
}

/** The aggregator for one destination: records gather in a buffer, which leaves as one frame. */
export class Link {
  readonly destination: number;
  memory: Memory;
  /** Bytes used in `memory`. */
  length = 0;
  /** Whose calls the last record holds, if more of them may join it, and where that record starts. */
  run: object | undefined;
  runAt = 0;
  /** Calls in the buffer. */
  calls = 0;
  /** The last turn of the location in which this link was flushed ahead of time. */
  hurriedTurn = -1;
  framesSent = 0;
  bytesSent = 0;
  /** Its destination died: whatever is written is dropped. */
  dead = false;
  listedDirty = false;
  readonly backlog = new Fifo<Queued>();
  readonly #outbox: LinkOwner;
  readonly #announced: (Name | undefined)[] = [];

  constructor(outbox: LinkOwner, destination: number) {
    this.#outbox = outbox;
    this.destination = destination;
    this.memory = outbox.noMemory;
  }

  /** Starts a record of `size` bytes and returns its offset in `memory`. */
  open(head: number, size: number): number {
    this.run = undefined;
    let at = padded(this.length);
    if (at + size > this.#outbox.frameSize) {
      this.flush();
      at = 0;
    }
    if (at === 0) this.#outbox.startFrame(this);
    this.length = at + size;
    this.memory.words[at >> 2] = head;
    this.memory.words[(at >> 2) + 1] = size;
    return at;
  }

  /** Starts a record whose payload is a packed value. Its attachments go first. */
  openWith(head: number, headerSize: number, parcel: Writer, gang = -1, tag = 0): number {
    if (parcel.attachments.length > 0) for (const binary of parcel.attachments) this.#sendBulk(binary, gang, tag);
    const at = this.open(head, headerSize + parcel.length);
    this.copyIn(parcel, at + headerSize);
    return at;
  }

  copyIn(parcel: Writer, at: number): void {
    const from = parcel.bytes;
    const to = this.memory.bytes;
    if (parcel.length > 48) from.copy(to, at, 0, parcel.length);
    else for (let index = 0; index < parcel.length; index++) to[at + index] = from[index]!;
  }

  /** The number that stands for `name` on this channel. Call it before opening the record that uses it. */
  numberOf(name: Name): number {
    if (this.#announced[name.number] !== name) {
      this.#announced[name.number] = name;
      const at = this.openWith(NAME, SHORT_HEADER, this.#outbox.packAside(name.text));
      this.memory.words[(at >> 2) + 2] = name.number;
    }
    return name.number;
  }

  flush(): void {
    if (this.length === 0) return;
    const length = padded(this.length);
    this.length = 0;
    this.calls = 0;
    this.run = undefined;
    this.#outbox.sendFrame(this, length);
  }

  /**
   * Flushes, unless that was already done in this turn: a lone call or reply leaves before its sender goes on to
   * compute, and a burst of them is still aggregated.
   */
  hurry(): void {
    if (this.hurriedTurn === this.#outbox.turn) return;
    this.hurriedTurn = this.#outbox.turn;
    this.flush();
  }

  #sendBulk(binary: Binary, gang: number, tag: number): void {
    const at = this.open(BULK, BULK_RECORD);
    const { words, doubles } = this.memory;
    words[(at >> 2) + 2] = binaryKind(binary)!;
    words[(at >> 2) + 3] = gang;
    words[(at >> 2) + 4] = tag;
    doubles[(at >> 3) + 3] = binary.byteLength;
    this.flush();
    this.#outbox.sendBulk(this, binaryBytes(binary));
  }
}
