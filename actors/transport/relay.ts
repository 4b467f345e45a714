import { Fifo } from "../base/fifo";
import { Memory, padded } from "../wire/memory";
import type { Receiver, Transport } from "./transport";

/** Words: the sender, the addressee, the length of what follows, and whether that is bulk bytes. */
export const LABEL_BYTES = 16;
/** With more than this waiting to be passed on, a relay takes nothing in. */
const FORWARD_LIMIT = 2 ** 23;

/** A channel of another transport, on which every frame has a label, so that several pairs of endpoints can share it. */
export class SharedChannel {
  readonly carrier: Transport;
  readonly peer: number;
  /** Other endpoints' frames that the channel had no room for. */
  readonly waiting = new Fifo<Memory>();
  lastSender: number | undefined;

  constructor(carrier: Transport, peer: number) {
    this.carrier = carrier;
    this.peer = peer;
  }
}

export interface RelayPlan extends Pick<Transport, "id" | "hosts" | "frameLimit" | "crowded"> {
  /** Their frames must be a label longer than `frameLimit`. */
  readonly carriers: readonly Transport[];
  readonly channels: readonly SharedChannel[];
  /** Undefined for an endpoint that the first carrier reaches directly, under the same number. */
  channelTo(endpoint: number): SharedChannel | undefined;
}

/**
 * Joins endpoints that no one transport reaches. In a pool over MPI, rank 0 is the host, and location 0 is its child
 * process: the host passes frames on between the child's ring and the other ranks.
 */
export class Relay implements Transport {
  readonly id: number;
  readonly locations: number;
  readonly hosts: readonly number[];
  readonly frameLimit: number;
  readonly crowded: boolean;
  readonly #plan: RelayPlan;
  readonly #outgoing: Memory;
  readonly #blocked = new Set<SharedChannel>();
  readonly #unwrappers: Receiver[];
  #receiver!: Receiver;
  #waitingBytes = 0;

  constructor(plan: RelayPlan) {
    this.id = plan.id;
    this.locations = plan.hosts.length;
    this.hosts = plan.hosts;
    this.frameLimit = plan.frameLimit;
    this.crowded = plan.crowded;
    this.#plan = plan;
    this.#outgoing = Memory.allocate(LABEL_BYTES + plan.frameLimit);
    this.#unwrappers = plan.carriers.map((carrier) => this.#unwrapper(carrier));
  }

  sendFrame(destination: number, memory: Memory, length: number): boolean {
    const channel = this.#plan.channelTo(destination);
    if (channel === undefined) return this.#plan.carriers[0]!.sendFrame(destination, memory, length);
    memory.bytes.copy(this.#outgoing.bytes, LABEL_BYTES, 0, length);
    return this.#sendLabelled(channel, destination, length, false);
  }

  /** Bulk bytes travel as frames, since a run of them would hold up the channel's other users. */
  sendBulk(destination: number, bytes: Uint8Array): number {
    const channel = this.#plan.channelTo(destination);
    if (channel === undefined) return this.#plan.carriers[0]!.sendBulk(destination, bytes);
    let sent = 0;
    while (sent < bytes.length) {
      const piece = bytes.subarray(sent, sent + this.frameLimit);
      this.#outgoing.bytes.set(piece, LABEL_BYTES);
      if (!this.#sendLabelled(channel, destination, piece.length, true)) break;
      sent += piece.length;
    }
    return sent;
  }

  #sendLabelled({ carrier, peer }: SharedChannel, destination: number, length: number, isBulk: boolean): boolean {
    const { words } = this.#outgoing;
    words[0] = this.id;
    words[1] = destination;
    words[2] = length;
    words[3] = Number(isBulk);
    return carrier.sendFrame(peer, this.#outgoing, LABEL_BYTES + padded(length));
  }

  poll(receiver: Receiver): boolean {
    this.#receiver = receiver;
    let moved = this.#blocked.size > 0 && this.#passOn();
    for (const [index, carrier] of this.#plan.carriers.entries()) {
      if (carrier.poll(this.#unwrappers[index]!)) moved = true;
    }
    return moved;
  }

  #unwrapper(carrier: Transport): Receiver {
    const own = this.#plan.channels.filter((channel) => channel.carrier === carrier);
    const shared = new Map(own.map((channel) => [channel.peer, channel]));
    return {
      accepts: (peer) => {
        const sender = shared.has(peer) ? shared.get(peer)!.lastSender : peer;
        return this.#waitingBytes < FORWARD_LIMIT && (sender === undefined || this.#receiver.accepts(sender));
      },
      frame: (peer, memory, start, end) => {
        const channel = shared.get(peer);
        if (channel === undefined) this.#receiver.frame(peer, memory, start, end);
        else for (let at = start; at < end; ) at = this.#unwrap(channel, memory, at);
      },
      bulkSpace: (peer) => (shared.has(peer) ? undefined : this.#receiver.bulkSpace(peer)),
      bulkFilled: (peer, count) => this.#receiver.bulkFilled(peer, count),
      // Under MPI a process's death ends the whole job, so there is never a loss to report.
      lost() {},
    };
  }

  /** Delivers or forwards one labelled frame, and returns where it ends. */
  #unwrap(channel: SharedChannel, memory: Memory, at: number): number {
    const { words, bytes } = memory;
    const [sender, addressee, length] = [words[at >> 2]!, words[(at >> 2) + 1]!, words[(at >> 2) + 2]!];
    const start = at + LABEL_BYTES;
    const end = start + padded(length);
    if (addressee !== this.id) {
      const copy = Memory.allocate(end - at);
      bytes.copy(copy.bytes, 0, at, end);
      const onward = this.#plan.channelTo(addressee)!;
      onward.waiting.push(copy);
      this.#waitingBytes += end - at;
      this.#blocked.add(onward);
      this.#passOn();
      return end;
    }
    channel.lastSender = sender;
    if (words[(at >> 2) + 3] === 0) this.#receiver.frame(sender, memory, start, end);
    else {
      this.#receiver.bulkSpace(sender)!.set(bytes.subarray(start, start + length));
      this.#receiver.bulkFilled(sender, length);
    }
    return end;
  }

  #passOn(): boolean {
    const before = this.#waitingBytes;
    for (const channel of this.#blocked) {
      const { carrier, peer, waiting } = channel;
      while (waiting.first !== undefined && carrier.sendFrame(peer, waiting.first, waiting.first.bytes.length)) {
        this.#waitingBytes -= waiting.shift()!.bytes.length;
      }
      if (waiting.length === 0) this.#blocked.delete(channel);
    }
    return this.#waitingBytes < before;
  }

  arm(wake: () => void): void {
    for (const carrier of this.#plan.carriers) carrier.arm(wake);
  }

  disarm(): void {
    for (const carrier of this.#plan.carriers) carrier.disarm();
  }
}
