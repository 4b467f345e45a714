import { DisposedError } from "../base/errors";
import { PeerTable } from "../base/peer-table";
import type { Receiver, Transport } from "../transport/transport";
import { encodeValue } from "../wire/encode";
import { BufferPool, Memory } from "../wire/memory";
import { CALLS_HEADER } from "../wire/records";
import { SPILLED } from "../wire/tags";
import { Writer } from "../wire/writer";
import { Link, type LinkOwner, type Queued } from "./link";

const BULK_PIECE = 2 ** 18;
const KEPT_FRAME_BYTES = 2 ** 21;
const KEPT_BULK_BYTES = 2 ** 24;
const KEPT_PARCEL_BYTES = 2 ** 20;

/** Everything on its way out of a location: a link per destination, and what their channels had no room for. */
export class Outbox implements LinkOwner {
  readonly frameSize: number;
  readonly noMemory = Memory.allocate(0);
  readonly links = new PeerTable<Link>();
  /** Counts the location's steps. */
  turn = 0;
  /** Bytes in all backlogs. */
  queuedBytes = 0;
  closed = false;
  readonly #transport: Transport;
  readonly #wake: () => void;
  readonly #frames: BufferPool;
  /** In a small job, a link keeps its buffer between frames. */
  readonly #linksKeepBuffers: boolean;
  readonly #pieces = new BufferPool(BULK_PIECE, KEPT_BULK_BYTES);
  readonly #dirty: Link[] = [];
  readonly #blocked = new Set<Link>();
  /** One promise for all who wait on a link; the key for all links is undefined. */
  readonly #whenSent = new Map<Link | undefined, PromiseWithResolvers<void>>();
  #lending = false;
  #spareParcel: Writer | undefined;

  constructor(transport: Transport, bufferSize: number, wake: () => void) {
    this.#transport = transport;
    this.#wake = wake;
    this.frameSize = Math.min(bufferSize, transport.frameLimit) & ~7;
    this.#frames = new BufferPool(this.frameSize, KEPT_FRAME_BYTES);
    this.#linksKeepBuffers = transport.locations * this.frameSize <= KEPT_FRAME_BYTES / 4;
  }

  /** Whether nothing waits to be sent. */
  get isIdle(): boolean {
    return this.#dirty.length === 0 && this.#blocked.size === 0;
  }

  link(destination: number): Link {
    return this.links.get(destination) ?? this.links.set(destination, new Link(this, destination));
  }

  /** Encodes a value so that it fits one record, with what is long as attachments. Valid until the next `pack`. */
  pack(value: unknown, name?: string, isList = false): Writer {
    // A getter in the value may itself send. Take the spare parcel first, so that the inner send cannot overwrite it.
    const parcel = this.#spareParcel ?? this.#newParcel();
    this.#spareParcel = undefined;
    parcel.reset();
    encodeValue(parcel, value, name, isList);
    if (parcel.bytes.length <= KEPT_PARCEL_BYTES) this.#spareParcel = parcel;
    return this.#fitted(parcel);
  }

  /** Like `pack`, but leaves the last packed value intact. */
  packAside(value: unknown): Writer {
    const parcel = this.#newParcel();
    encodeValue(parcel, value);
    return this.#fitted(parcel);
  }

  #newParcel(): Writer {
    const parcel = new Writer(256);
    parcel.references = "named";
    parcel.attachFrom = this.frameSize >> 1;
    return parcel;
  }

  #fitted(parcel: Writer): Writer {
    if (parcel.length <= this.frameSize - CALLS_HEADER) return parcel;
    const stub = new Writer(8);
    stub.byte(SPILLED);
    stub.attachments = [parcel.view(), ...parcel.attachments];
    return stub;
  }

  startFrame(link: Link): void {
    if (this.closed) throw new DisposedError("the job has ended, so nothing more can be sent");
    if (!link.listedDirty) {
      link.listedDirty = true;
      this.#dirty.push(link);
    }
    this.#wake();
    if (link.memory === this.noMemory) link.memory = this.#frames.take();
  }

  sendFrame(link: Link, length: number): void {
    const { memory } = link;
    link.framesSent++;
    link.bytesSent += length;
    if (link.dead || (this.#isClear(link) && this.#transport.sendFrame(link.destination, memory, length))) {
      if (this.#linksKeepBuffers) return;
      this.#frames.give(memory);
    } else this.#queue(link, memory, length, false);
    link.memory = this.noMemory;
  }

  /** Runs `send`, whose arrays stay as they are until they have left, so that they need not be copied. */
  lend<Result>(send: () => Result): Result {
    this.#lending = true;
    try {
      return send();
    } finally {
      this.#lending = false;
    }
  }

  /** Unless the bytes are lent, what the channel does not take now is copied, since the caller may change it afterwards. */
  sendBulk(link: Link, bytes: Uint8Array): void {
    if (link.dead) return;
    link.bytesSent += bytes.length;
    const isLent = this.#lending && link.destination !== this.#transport.id;
    if (isLent && bytes.length > BULK_PIECE) {
      this.#queue(link, this.noMemory, bytes.length, true, bytes);
      this.#retry(link);
      return;
    }
    let sent = this.#isClear(link) ? this.#transport.sendBulk(link.destination, bytes) : 0;
    if (isLent && sent < bytes.length) {
      this.#queue(link, this.noMemory, bytes.length - sent, true, bytes.subarray(sent));
      return;
    }
    while (sent < bytes.length) {
      const piece = bytes.subarray(sent, sent + BULK_PIECE);
      const memory = piece.length > BULK_PIECE / 2 ? this.#pieces.take() : Memory.allocate(piece.length);
      memory.bytes.set(piece);
      this.#queue(link, memory, piece.length, true);
      sent += piece.length;
    }
  }

  #isClear(link: Link): boolean {
    if (link.destination === this.#transport.id) return false;
    if (link.backlog.length > 0) this.#retry(link);
    return link.backlog.length === 0;
  }

  #queue(link: Link, memory: Memory, end: number, bulk: boolean, lent?: Uint8Array): void {
    let kept = memory;
    if (!bulk && end < this.frameSize / 4 && link.backlog.length > 0) {
      // Many short frames must not each pin a whole buffer.
      kept = Memory.allocate(end);
      memory.bytes.copy(kept.bytes, 0, 0, end);
      this.#frames.give(memory);
    }
    link.backlog.push({ memory: kept, lent, loan: lent && "due", start: 0, end, bulk });
    this.queuedBytes += end;
    this.#blocked.add(link);
  }

  #retry(link: Link): boolean {
    let moved = false;
    for (let queued = link.backlog.first; queued !== undefined; queued = link.backlog.first) {
      if (queued.loan !== undefined && !this.#settleLoan(link, queued)) break;
      if (queued.bulk) {
        const rest = (queued.lent ?? queued.memory.bytes).subarray(queued.start, queued.end);
        const sent = rest.length === 0 ? 0 : this.#transport.sendBulk(link.destination, rest);
        queued.start += sent;
        if (queued.start < queued.end) return moved || sent > 0;
      } else if (!this.#transport.sendFrame(link.destination, queued.memory, queued.end)) break;
      this.#dequeue(link);
      moved = true;
    }
    return moved;
  }

  /** False while the receiver has yet to fetch lent bytes. Afterwards, `queued` holds what must still be sent. */
  #settleLoan({ destination }: Link, queued: Queued): boolean {
    if (queued.loan === "open" || this.#transport.lendBulk?.(destination, queued.lent!)) {
      queued.loan = "open";
      const outcome = this.#transport.loanTo!(destination);
      if (outcome === "open") return false;
      if (outcome === "copied") queued.start = queued.end;
    }
    queued.loan = undefined;
    return true;
  }

  #dequeue(link: Link): void {
    const { memory, end, bulk } = link.backlog.shift()!;
    this.queuedBytes -= end;
    const pool = bulk ? this.#pieces : this.#frames;
    if (memory.bytes.length === pool.size) pool.give(memory);
  }

  /** Hands the location what it sent to itself before this call. */
  #loopBack(link: Link, receiver: Receiver): boolean {
    for (let left = link.backlog.length; left > 0; left--) {
      const { memory, end, bulk } = link.backlog.first!;
      if (bulk) {
        receiver.bulkSpace(link.destination)!.set(memory.bytes.subarray(0, end));
        receiver.bulkFilled(link.destination, end);
      } else receiver.frame(link.destination, memory, 0, end);
      this.#dequeue(link);
    }
    return true;
  }

  flush(): boolean {
    if (this.#dirty.length === 0) return false;
    for (let link = this.#dirty.pop(); link !== undefined; link = this.#dirty.pop()) {
      link.listedDirty = false;
      link.flush();
    }
    return true;
  }

  /** Moves backlogs on, and says whether anything moved. */
  advance(receiver: Receiver): boolean {
    if (this.#blocked.size === 0) return false;
    let moved = false;
    for (const link of this.#blocked) {
      if (link.backlog.length > 0) {
        if (link.destination === this.#transport.id ? this.#loopBack(link, receiver) : this.#retry(link)) moved = true;
      }
      if (link.backlog.length === 0) {
        this.#blocked.delete(link);
        moved = true;
      }
    }
    if (!moved) return false;
    for (const [link, { resolve }] of this.#whenSent) {
      if (link === undefined ? this.queuedBytes > 0 : link.backlog.length > 0) continue;
      this.#whenSent.delete(link);
      resolve();
    }
    return true;
  }

  /** Resolves once one link's backlog, or every backlog, is empty. There must be one now. */
  whenSent(link?: Link): Promise<void> {
    if (!this.#whenSent.has(link)) this.#whenSent.set(link, Promise.withResolvers());
    return this.#whenSent.get(link)!.promise;
  }

  get blockedDestinations(): number[] {
    return [...this.#blocked].filter((link) => link.backlog.length > 0).map((link) => link.destination);
  }

  /** Forgets a destination that died. Whoever still holds its link writes into nothing. */
  drop(destination: number): void {
    const link = this.links.get(destination);
    if (link === undefined) return;
    link.dead = true;
    while (link.backlog.length > 0) this.#dequeue(link);
    this.links.delete(destination);
  }
}
