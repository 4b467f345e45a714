import { PeerTable } from "../base/peer-table";
import type { TypedArray } from "../base/typed-array";
import { Chain, type Chained } from "./chain";
import type { Source } from "./inbox";

export const ANY_SOURCE = -1;

/** A message that arrived before its receive. */
export interface Envelope extends Chained<Envelope> {
  readonly order: number;
  readonly source: Source;
  readonly value: unknown;
  readonly bytes: number;
  readonly signature: number;
}

/** Whoever goes on when a receive ends. */
export interface Taker {
  take(value: unknown): void;
  reject(error: unknown): void;
}

/** A receive that was posted before its message. */
export class Waiter {
  /** A location id, or ANY_SOURCE. */
  declare readonly source: number;
  declare readonly tag: number;
  /** For a collective, which one it is. */
  declare readonly signature: number;
  declare readonly order: number;
  declare readonly site: string;
  declare readonly into: TypedArray | undefined;
  declare chained: boolean;
  declare previous: Waiter | undefined;
  declare next: Waiter | undefined;
  declare taker: Taker;

  constructor(source: number, tag: number, signature: number, order: number, site: string, into?: TypedArray) {
    this.source = source;
    this.tag = tag;
    this.signature = signature;
    this.order = order;
    this.site = site;
    this.into = into;
    this.chained = false;
    this.previous = undefined;
    this.next = undefined;
  }
}

/** On its own, so that its closure captures one variable and not all of a receive's. */
export function promiseOf(waiter: Waiter): Promise<unknown> {
  return new Promise((resolve, reject) => {
    waiter.taker = { take: resolve, reject };
  });
}

/** Pairs messages with receives by source and tag, each in the order that they came. */
export class Matcher {
  /** Counts envelopes and waiters, to order them across sources. */
  order = 0;
  /** How many envelopes it holds, and how many waiters. */
  kept = 0;
  waiting = 0;
  readonly #envelopes = new PeerTable<Chain<Envelope>>();
  /** At the source's id plus one, so that any-source receives come first. */
  readonly #waiters = new PeerTable<Chain<Waiter>>();

  /** The receive that a message would go to. */
  waiterFor(source: number, tag: number): Waiter | undefined {
    const named = this.#waiters.get(source + 1)?.find(tag);
    const open = this.#waiters.get(0)?.find(tag);
    return open === undefined || (named !== undefined && named.order < open.order) ? named : open;
  }

  post(waiter: Waiter): void {
    (this.#waiters.get(waiter.source + 1) ?? this.#waiters.set(waiter.source + 1, new Chain())).push(waiter);
    this.waiting++;
  }

  withdraw(waiter: Waiter): void {
    this.#waiters.get(waiter.source + 1)!.remove(waiter);
    this.waiting--;
  }

  keep(envelope: Envelope): void {
    const { source } = envelope;
    (this.#envelopes.get(source.id) ?? this.#envelopes.set(source.id, new Chain())).push(envelope);
    source.unclaimedBytes += envelope.bytes;
    this.kept++;
  }

  /** The oldest message that fits. */
  envelopeFor(source: number, tag: number): Envelope | undefined {
    if (this.kept === 0) return undefined;
    return source === ANY_SOURCE ? this.#oldest(tag) : this.#envelopes.get(source)?.find(tag);
  }

  claim(envelope: Envelope): void {
    this.#envelopes.get(envelope.source.id)!.remove(envelope);
    envelope.source.unclaimedBytes -= envelope.bytes;
    this.kept--;
  }

  #oldest(tag: number): Envelope | undefined {
    let oldest: Envelope | undefined;
    for (const chain of this.#envelopes.values()) {
      const envelope = chain.find(tag);
      if (envelope !== undefined && (oldest === undefined || envelope.order < oldest.order)) oldest = envelope;
    }
    return oldest;
  }

  waiters(): Waiter[] {
    return this.waiting === 0 ? [] : this.#waiters.values().flatMap((chain) => [...chain]);
  }

  envelopes(): Envelope[] {
    return this.kept === 0 ? [] : this.#envelopes.values().flatMap((chain) => [...chain]);
  }

  /** Removes and returns every message. */
  claimAll(): Envelope[] {
    const envelopes = this.envelopes();
    for (const envelope of envelopes) this.claim(envelope);
    return envelopes;
  }
}
