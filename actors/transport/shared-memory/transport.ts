import { allocation } from "../../base/machine/allocation";
import { copyWords, type Memory } from "../../wire/memory";
import type { Receiver, Transport } from "../transport";
import { DirectCopy } from "./direct-copy";
import { listenForDoorbell, ringDoorbell } from "./doorbell";
import { type Futex, openFutex } from "./futex";
import { load } from "./load";
import { LEAST_OFFER, Offers } from "./offers";
import { endpointAt, type Layout, ringOf } from "./region";
import { BULK_BIT, BULK_OFFSET, FRAME_OFFSET, OFFER, RingReader, RingWriter, WRAP } from "./ring";

/** The job's word: how many processes have died. */
const DEATHS = 0;
/** An endpoint's words. */
const ASLEEP = 0;
const PID = 1;
const GENERATION = 2;
/** How an endpoint is asleep, if that word is not 0: in its event loop, or blocked on the word itself. */
const ARMED = 1;
const NAPPING = 2;

/** Pieces this small let the reader copy one while the writer copies the next. */
const BULK_PIECE = 2 ** 15;
/**
 * A sender waits for room in a ring for one millisecond per this many bytes. After that, copying them aside is cheaper.
 */
const PATIENCE_BYTES_PER_MS = 2e7;

class Peer {
  readonly id: number;
  readonly word: number;
  readonly writer: RingWriter;
  readonly reader: RingReader;
  /** An entry is stamped with both ends' generations, so that what a dead process sent or was sent is skipped. */
  generation = 0;
  stampOut = 0;
  stampIn = 0;
  offers: Offers | undefined;

  constructor(memory: Memory, layout: Layout, self: number, id: number) {
    this.id = id;
    this.word = endpointAt(id) >> 2;
    this.writer = new RingWriter(memory, ...ringOf(layout, self, id));
    this.reader = new RingReader(memory, ...ringOf(layout, id, self));
  }

  meet(generation: number, ownGeneration: number): void {
    this.generation = generation;
    this.offers = undefined;
    this.stampOut = (ownGeneration << 16) | (generation & 0xffff);
    this.stampIn = (generation << 16) | (ownGeneration & 0xffff);
  }
}

/** Rings in memory that the processes of one host share. The last endpoint is the supervisor. */
export class SharedMemoryTransport implements Transport {
  readonly id: number;
  readonly locations: number;
  readonly hosts: readonly number[];
  readonly frameLimit: number;
  readonly crowded: boolean;
  readonly #memory: Memory;
  readonly #words: Int32Array;
  readonly #word: number;
  readonly #generation: number;
  readonly #piece: number;
  #quiet = false;
  readonly #byId: Peer[] = [];
  readonly #peers: Peer[] = [];
  readonly #stopListening: () => void;
  readonly #looks = new Int32Array(1);
  #deaths: number;
  /** Opened at first use, which on an idle machine never comes. */
  #futex: Futex | undefined;
  #direct: DirectCopy | undefined;
  #wake: (() => void) | undefined;

  constructor(memory: Memory, layout: Layout, id: number) {
    this.id = id;
    this.locations = layout.endpoints - 1;
    this.hosts = new Array(this.locations).fill(0);
    this.frameLimit = layout.ringSize / 4 - 64;
    this.crowded = this.locations > allocation().cores;
    this.#piece = Math.min(BULK_PIECE, this.frameLimit);
    this.#memory = memory;
    this.#words = memory.words;
    this.#word = endpointAt(id) >> 2;
    this.#deaths = Atomics.load(this.#words, DEATHS);
    this.#generation = Atomics.load(this.#words, this.#word + GENERATION);
    for (let other = 0; other < layout.endpoints; other++) {
      if (other === id) continue;
      const peer = new Peer(memory, layout, id, other);
      peer.meet(Atomics.load(this.#words, peer.word + GENERATION), this.#generation);
      this.#byId[other] = peer;
      this.#peers.push(peer);
    }
    Atomics.store(this.#words, this.#word + PID, process.pid);
    this.#stopListening = listenForDoorbell(() => {
      if (Atomics.load(this.#words, this.#word + ASLEEP) === 0) this.#wake?.();
    });
  }

  sendFrame(destination: number, memory: Memory, length: number): boolean {
    const peer = this.#byId[destination]!;
    if (!peer.writer.reserve(length)) {
      // The ring may be full of frames that were written without waking the reader, so wake it now.
      this.#rouse(peer);
      return false;
    }
    copyWords(memory, length, this.#memory, peer.writer.at + FRAME_OFFSET);
    peer.writer.publish(length, peer.stampOut);
    if (!this.#quiet) this.#rouse(peer);
    return true;
  }

  /** The frames that `send` writes wake nobody, so a later one must. They are safe from this process's death. */
  quietly(send: () => void): void {
    this.#quiet = true;
    try {
      send();
    } finally {
      this.#quiet = false;
    }
  }

  /** Two words for a location and its supervisor to share, on a cache line of their own. */
  wordOf(id: number): Int32Array {
    return new Int32Array(this.#words.buffer, endpointAt(id) + 64, 2);
  }

  sendBulk(destination: number, bytes: Uint8Array): number {
    const peer = this.#byId[destination]!;
    if (bytes.length > LEAST_OFFER && this.#runsBeside(peer) && this.#offersTo(peer).copyNow(bytes))
      return bytes.length;
    let sent = 0;
    while (sent < bytes.length) {
      const length = Math.min(this.#piece, bytes.length - sent);
      const head = length | BULK_BIT;
      if (!peer.writer.reserve(head) && !this.#awaitRoom(peer, head, bytes.length - sent)) break;
      this.#memory.bytes.set(bytes.subarray(sent, sent + length), peer.writer.at + BULK_OFFSET);
      peer.writer.publish(head, peer.stampOut);
      sent += length;
    }
    // Wake the reader once, at the end. Woken for each piece, it would take the writer's core, copy the piece and sleep
    // again.
    this.#rouse(peer);
    return sent;
  }

  /** Whether spinning for `peer` is safe. A supervisor has no core of its own, so it may be waiting for this one. */
  #runsBeside(peer: Peer): boolean {
    return !this.crowded && this.id !== this.locations && peer.id !== this.locations;
  }

  #offersTo(peer: Peer): Offers {
    this.#direct ??= new DirectCopy(this.#memory);
    peer.offers ??= new Offers(this.#direct, peer, () => this.#rouse(peer));
    return peer.offers;
  }

  lendBulk(destination: number, bytes: Uint8Array): boolean {
    return bytes.length > LEAST_OFFER && this.#offersTo(this.#byId[destination]!).make(bytes);
  }

  loanTo(destination: number): "open" | "copied" | "failed" {
    const peer = this.#byId[destination]!;
    return this.#offersTo(peer).check(this.#runsBeside(peer));
  }

  /** Spins while the reader is likely to make room soon: not when it is sending bulk to us at the same time. */
  #awaitRoom(peer: Peer, head: number, remaining: number): boolean {
    if (!this.#runsBeside(peer)) return false;
    this.#rouse(peer);
    const deadline = performance.now() + Math.min(2, remaining / PATIENCE_BYTES_PER_MS);
    while (!peer.writer.reserve(head)) {
      if (peer.reader.peek() !== 0 || performance.now() > deadline) return false;
    }
    return true;
  }

  #rouse({ word }: Peer): void {
    const words = this.#words;
    if (load(words, word + ASLEEP) === 0) return;
    const sleep = Atomics.exchange(words, word + ASLEEP, 0);
    if (sleep === ARMED) ringDoorbell(words[word + PID]!);
    else if (sleep === NAPPING) this.#openFutex()?.wake(word + ASLEEP);
  }

  #openFutex(): Futex | undefined {
    this.#futex ??= openFutex(this.#words);
    return this.#futex;
  }

  /** Takes one frame from each peer, so that the program can answer before the next cache miss. */
  poll(receiver: Receiver): boolean {
    let moved = this.#noticeDeaths(receiver);
    const peers = this.#peers;
    for (let index = 0; index < peers.length; index++) {
      const peer = peers[index]!;
      const head = peer.reader.peek();
      if (head !== 0 && receiver.accepts(peer.id)) {
        this.#deliver(peer, head, receiver);
        moved = true;
      }
    }
    return moved;
  }

  look(times: number): boolean {
    const peers = this.#peers;
    for (let time = 0; time < times; time++) {
      // This store keeps the compiler from lifting the loads out of the loop.
      this.#looks[0] = time;
      for (let index = 0; index < peers.length; index++) if (peers[index]!.reader.peek() !== 0) return true;
    }
    return load(this.#words, DEATHS) !== this.#deaths;
  }

  #deliver(peer: Peer, head: number, receiver: Receiver): void {
    // Whatever was sent after a death must be handled after the news of it.
    this.#noticeDeaths(receiver);
    const { at } = peer.reader;
    if (head !== WRAP && this.#words[(at >> 2) + 1] === peer.stampIn) {
      if (head === OFFER) {
        this.#direct ??= new DirectCopy(this.#memory);
        const length = this.#direct.accept(at, receiver.bulkSpace(peer.id)!);
        if (length > 0) receiver.bulkFilled(peer.id, length);
        // The sender of a loan may have gone to sleep.
        this.#rouse(peer);
      } else if (head & BULK_BIT) {
        const length = head ^ BULK_BIT;
        receiver.bulkSpace(peer.id)!.set(this.#memory.bytes.subarray(at + BULK_OFFSET, at + BULK_OFFSET + length));
        receiver.bulkFilled(peer.id, length);
      } else receiver.frame(peer.id, this.#memory, at + FRAME_OFFSET, at + FRAME_OFFSET + head);
    }
    if (peer.reader.consume(head)) this.#rouse(peer);
  }

  #noticeDeaths(receiver: Receiver): boolean {
    const deaths = load(this.#words, DEATHS);
    if (deaths === this.#deaths) return false;
    this.#deaths = deaths;
    for (const peer of this.#peers) {
      const generation = Atomics.load(this.#words, peer.word + GENERATION);
      if (generation === peer.generation) continue;
      peer.meet(generation, this.#generation);
      receiver.lost(peer.id);
    }
    return true;
  }

  /** How many deaths this endpoint has heard of. */
  get deaths(): number {
    return this.#deaths;
  }

  /** Whether a process has ever opened that endpoint. */
  hasJoined(id: number): boolean {
    return Atomics.load(this.#words, this.#byId[id]!.word + PID) !== 0;
  }

  /** Whether `source` has written something that was not delivered yet. */
  holdsFrom(source: number): boolean {
    return this.#byId[source]!.reader.peek() !== 0;
  }

  /** For the supervisor: tells every endpoint that a process has died, and readies its rings for a replacement. */
  announceDeath(id: number): void {
    Atomics.store(this.#words, this.#byId[id]!.word + ASLEEP, 0);
    Atomics.add(this.#words, this.#byId[id]!.word + GENERATION, 1);
    Atomics.add(this.#words, DEATHS, 1);
    for (const peer of this.#peers) this.#rouse(peer);
  }

  arm(wake: () => void): void {
    this.#wake = wake;
    Atomics.store(this.#words, this.#word + ASLEEP, ARMED);
  }

  nap(milliseconds: number, isReady: () => boolean): boolean {
    const futex = this.#openFutex();
    if (futex === undefined) return false;
    const word = this.#word + ASLEEP;
    Atomics.store(this.#words, word, NAPPING);
    const ready = isReady();
    if (!ready) futex.wait(word, NAPPING, milliseconds);
    return Atomics.exchange(this.#words, word, 0) === 0 || ready;
  }

  disarm(): void {
    this.#wake = undefined;
    Atomics.store(this.#words, this.#word + ASLEEP, 0);
  }

  close(): void {
    this.disarm();
    this.#stopListening();
  }
}
