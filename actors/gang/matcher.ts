import type { TypedArray } from "../base/typed-array";
import type { Source } from "../location/inbox";

export const ANY_SOURCE = -1;

/** A message that arrived before its receive. */
export interface Envelope {
  readonly tag: number;
  readonly order: number;
  readonly source: Source;
  readonly value: unknown;
  readonly bytes: number;
  readonly signature: number;
  next: Envelope | undefined;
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
  declare next: Waiter | undefined;
  declare resolve: (value: unknown) => void;
  declare reject: (error: unknown) => void;

  constructor(source: number, tag: number, signature: number, order: number, site: string, into?: TypedArray) {
    this.source = source;
    this.tag = tag;
    this.signature = signature;
    this.order = order;
    this.site = site;
    this.into = into;
    this.next = undefined;
  }
}

/** On its own, so that its closure captures one variable and not all of a receive's. */
export function promiseOf(waiter: Waiter): Promise<unknown> {
  return new Promise((resolve, reject) => {
    waiter.resolve = resolve;
    waiter.reject = reject;
  });
}

/** A list in order of arrival. What is wanted is nearly always first. */
class Chain<Item extends { readonly tag: number; next: Item | undefined }> {
  #first: Item | undefined;
  #last: Item | undefined;

  push(item: Item): void {
    if (this.#last === undefined) this.#first = item;
    else this.#last.next = item;
    this.#last = item;
  }

  pushFirst(item: Item): void {
    item.next = this.#first;
    this.#first = item;
    this.#last ??= item;
  }

  find(tag: number): Item | undefined {
    let item = this.#first;
    while (item !== undefined && item.tag !== tag) item = item.next;
    return item;
  }

  remove(item: Item): void {
    let before: Item | undefined;
    if (item === this.#first) this.#first = item.next;
    else {
      before = this.#first!;
      while (before.next !== item) before = before.next!;
      before.next = item.next;
    }
    if (item === this.#last) this.#last = before;
  }

  *[Symbol.iterator](): Iterator<Item> {
    for (let item = this.#first; item !== undefined; item = item.next) yield item;
  }
}

/** Pairs messages with receives by source and tag, each in the order that they came. */
export class Matcher {
  /** Counts envelopes and waiters, to order them across sources. */
  order = 0;
  readonly #envelopes: (Chain<Envelope> | undefined)[] = [];
  /** At the source's id plus one, so that any-source receives come first. */
  readonly #waiters: (Chain<Waiter> | undefined)[] = [];

  /** The receive that a message would go to. */
  waiterFor(source: number, tag: number): Waiter | undefined {
    const named = this.#waiters[source + 1]?.find(tag);
    const open = this.#waiters[0]?.find(tag);
    return open === undefined || (named !== undefined && named.order < open.order) ? named : open;
  }

  post(waiter: Waiter): void {
    this.#waiters[waiter.source + 1] ??= new Chain();
    this.#waiters[waiter.source + 1]!.push(waiter);
  }

  withdraw(waiter: Waiter): void {
    this.#waiters[waiter.source + 1]!.remove(waiter);
  }

  keep(envelope: Envelope): void {
    envelope.source.unclaimedBytes += envelope.bytes;
    this.#envelopes[envelope.source.id] ??= new Chain();
    this.#envelopes[envelope.source.id]!.push(envelope);
  }

  /** Removes and returns the oldest message that fits. */
  claim(source: number, tag: number): Envelope | undefined {
    const envelope = source === ANY_SOURCE ? this.#oldest(tag) : this.#envelopes[source]?.find(tag);
    if (envelope !== undefined) {
      this.#envelopes[envelope.source.id]!.remove(envelope);
      envelope.source.unclaimedBytes -= envelope.bytes;
    }
    return envelope;
  }

  /** Undoes a `claim`. */
  restore(envelope: Envelope): void {
    envelope.source.unclaimedBytes += envelope.bytes;
    this.#envelopes[envelope.source.id]!.pushFirst(envelope);
  }

  #oldest(tag: number): Envelope | undefined {
    let oldest: Envelope | undefined;
    for (const chain of this.#envelopes) {
      const envelope = chain?.find(tag);
      if (envelope !== undefined && (oldest === undefined || envelope.order < oldest.order)) oldest = envelope;
    }
    return oldest;
  }

  waiters(): Waiter[] {
    return this.#waiters.flatMap((chain) => [...(chain ?? [])]);
  }

  envelopes(): Envelope[] {
    return this.#envelopes.flatMap((chain) => [...(chain ?? [])]);
  }

  /** Removes and returns every message. */
  claimAll(): Envelope[] {
    return this.envelopes().map(({ source, tag }) => this.claim(source.id, tag)!);
  }
}
