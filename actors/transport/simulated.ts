import { Fifo } from "../base/fifo";
import { Memory } from "../wire/memory";
import type { Receiver, Transport } from "./transport";

const FRAME_LIMIT = 2 ** 16;
/** How often a channel is passed over when it could deliver. Each channel draws one of these. */
const SLOWNESS = [0, 0, 0.5, 0.9];
const CAPACITIES = [2 ** 12, 2 ** 16, 2 ** 20];

interface Channel {
  readonly source: number;
  readonly slowness: number;
  readonly capacity: number;
  readonly parcels: Fifo<{ bytes: Uint8Array; bulk: boolean }>;
  held: number;
}

/** Channels within one process, whose delays, capacities and chunk boundaries all follow one random stream. */
export class SimulatedNetwork {
  readonly endpoints: SimulatedTransport[];
  readonly hosts: readonly number[];
  readonly random: () => number;
  /** Every frame is delivered from here, so that a value that kept pointing into its frame would show. */
  readonly window = Memory.allocate(FRAME_LIMIT);

  constructor(hosts: readonly number[], random: () => number) {
    this.hosts = hosts;
    this.random = random;
    this.endpoints = hosts.map((_, id) => new SimulatedTransport(this, id));
  }

  pick<Item>(items: readonly Item[]): Item {
    return items[Math.floor(this.random() * items.length)]!;
  }
}

export class SimulatedTransport implements Transport {
  readonly id: number;
  readonly locations: number;
  readonly hosts: readonly number[];
  readonly frameLimit = FRAME_LIMIT;
  readonly crowded = true;
  /** Whether the last poll held back something that it could have delivered. */
  delayed = false;
  readonly #network: SimulatedNetwork;
  readonly #incoming = new Map<number, Channel>();
  readonly #busy: Channel[] = [];
  #wake: (() => void) | undefined;

  constructor(network: SimulatedNetwork, id: number) {
    this.#network = network;
    this.id = id;
    this.hosts = network.hosts;
    this.locations = network.hosts.length;
  }

  sendFrame(destination: number, memory: Memory, length: number): boolean {
    const target = this.#network.endpoints[destination]!;
    const channel = target.#channelFrom(this.id);
    if (channel.held >= channel.capacity) return false;
    const bytes = new Uint8Array(length);
    memory.bytes.copy(bytes, 0, 0, length);
    target.#accept(channel, bytes, false);
    return true;
  }

  sendBulk(destination: number, bytes: Uint8Array): number {
    const target = this.#network.endpoints[destination]!;
    const channel = target.#channelFrom(this.id);
    if (channel.held >= channel.capacity) return 0;
    const longest = Math.max(channel.capacity, bytes.length / 4);
    const length = Math.min(bytes.length, 1 + Math.floor(this.#network.random() * longest));
    target.#accept(channel, new Uint8Array(bytes.subarray(0, length)), true);
    return length;
  }

  #channelFrom(source: number): Channel {
    const network = this.#network;
    let channel = this.#incoming.get(source);
    if (channel === undefined) {
      const [slowness, capacity] = [network.pick(SLOWNESS), network.pick(CAPACITIES)];
      channel = { source, slowness, capacity, parcels: new Fifo(), held: 0 };
      this.#incoming.set(source, channel);
    }
    return channel;
  }

  #accept(channel: Channel, bytes: Uint8Array, bulk: boolean): void {
    if (channel.held === 0) this.#busy.push(channel);
    channel.parcels.push({ bytes, bulk });
    channel.held += bytes.length;
    this.#wake?.();
  }

  poll(receiver: Receiver): boolean {
    const network = this.#network;
    const ready: Channel[] = [];
    for (const channel of this.#busy) if (receiver.accepts(channel.source)) ready.push(channel);
    this.delayed = ready.length > 0;
    if (ready.length === 0) return false;
    const channel = network.pick(ready);
    if (network.random() < channel.slowness) return false;
    const { bytes, bulk } = channel.parcels.shift()!;
    if (channel.held >= channel.capacity) network.endpoints[channel.source]!.#wake?.();
    channel.held -= bytes.length;
    if (channel.held === 0) this.#busy.splice(this.#busy.indexOf(channel), 1);
    if (bulk) {
      receiver.bulkSpace(channel.source)!.set(bytes);
      receiver.bulkFilled(channel.source, bytes.length);
    } else {
      network.window.bytes.set(bytes);
      receiver.frame(channel.source, network.window, 0, bytes.length);
    }
    return true;
  }

  arm(wake: () => void): void {
    this.#wake = wake;
  }

  disarm(): void {
    this.#wake = undefined;
  }
}
