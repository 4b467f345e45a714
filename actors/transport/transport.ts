import * as Context from "effect/Context";
import type { Memory } from "../wire/memory";

/** What a transport delivers to. Endpoints are numbered like locations. */
export interface Receiver {
  /** False while this location holds too much unclaimed data from `source`: leave its traffic in the channel. */
  accepts(source: number): boolean;
  /** One frame. `start` and `end` are multiples of 8, and the memory is valid only during the call. It may send. */
  frame(source: number, memory: Memory, start: number, end: number): void;
  /**
   * After a frame that announces bulk bytes: the part of their destination that is still unfilled.
   * No later frame from `source` may be delivered until this is `undefined` again.
   */
  bulkSpace(source: number): Uint8Array | undefined;
  /** The first `count` bytes of `bulkSpace(source)` now hold data. */
  bulkFilled(source: number, count: number): void;
  /** The process at `source` died. What was under way to or from it is gone; later traffic is its replacement's. */
  lost(source: number): void;
}

/**
 * Ordered, reliable, bounded channels from one endpoint to each of the others. A channel carries short frames, and
 * runs of bulk bytes that a frame has announced. No call blocks for long or delivers anything, except `poll`.
 * A location never sends to itself through its transport.
 */
export interface Transport {
  /** This endpoint. */
  readonly id: number;
  /** How many locations there are. A supervisor, where there is one, is the endpoint after the last of them. */
  readonly locations: number;
  /** A host number for each location; equal numbers share a machine. */
  readonly hosts: readonly number[];
  /** The longest frame, in bytes: a multiple of 8, at least 256. */
  readonly frameLimit: number;
  /** True when this host has more locations than cores, so that a spinning location delays a working one. */
  readonly crowded: boolean;

  /** Copies the first `length` bytes as one frame, or returns false if the channel is full. */
  sendFrame(destination: number, memory: Memory, length: number): boolean;
  /** Takes a prefix of `bytes` and returns its length, perhaps 0. The caller may change `bytes` once this returns. */
  sendBulk(destination: number, bytes: Uint8Array): number;
  /**
   * Offers all of `bytes` for the receiver to fetch by itself, or returns false. Until `loanTo` says that the loan has
   * ended, they must stay as they are, and nothing else may be sent to `destination`.
   */
  lendBulk?(destination: number, bytes: Uint8Array): boolean;
  /** What has become of the last loan. After "failed", the bytes must still be sent. */
  loanTo?(destination: number): "open" | "copied" | "failed";
  /** Delivers some of what has arrived, and says whether anything moved. */
  poll(receiver: Receiver): boolean;
  /**
   * Whether there may be something to poll, by looking up to `times` times. It is much less code than `poll`, so a
   * wait that spins on it leaves the engine little to compile. A transport that cannot look so cheaply leaves it out.
   */
  look?(times: number): boolean;
  /**
   * Asks for one call of `wake` when there may be something to poll, or room in a channel that was full.
   * The caller polls once more afterwards. Waiting must not keep the event loop alive: unref any timer.
   */
  arm(wake: () => void): void;
  disarm(): void;
  /**
   * Blocks the thread until there may be something to poll, or for `milliseconds`, which costs far less than a wake
   * through the event loop. `isReady` is asked once senders can see the nap, and may call it off. Says whether it
   * ended early. A transport with nothing to block on leaves this out.
   */
  nap?(milliseconds: number, isReady: () => boolean): boolean;
  /** From now on an armed endpoint is also woken after this long, by other means than a timer. */
  wakeEvery?(milliseconds: number): void;
}

export class TransportService extends Context.Service<TransportService, Transport>()("paragang/Transport") {}
