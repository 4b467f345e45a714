import { Fifo } from "../base/fifo";
import type { Memory } from "../wire/memory";
import * as Record from "../wire/records";
import { type Endpoint, RESOLVED } from "./endpoint";
import type { Executor, Target } from "./executor";
import { countFinished, countOpen, type GangState } from "./gang-state";
import type { GangTable } from "./gang-table";
import type { Source } from "./inbox";

/** An object or function that must be registered here before a call that mentions it may run. */
export interface Need {
  readonly state: GangState;
  readonly epoch: number;
}

interface DeferredCall {
  readonly target: Target;
  readonly args: unknown[];
  readonly reply: number;
  readonly needs: readonly Need[];
  readonly bytes: number;
}

/** What a deferred call costs beyond its arguments. */
const CALL_BYTES = 96;
const NO_NEEDS: readonly Need[] = [];

function numbersAt(doubles: Float64Array, first: number, count: number): unknown[] {
  if (count === 1) return [doubles[first]];
  const numbers: unknown[] = [];
  while (numbers.length < count) numbers.push(doubles[first + numbers.length]);
  return numbers;
}

function isAhead({ state, epoch }: Need): boolean {
  return epoch > state.epoch && state.status !== "freed";
}

/**
 * The receiving half of remote calls. A call runs on arrival unless it is from this location's future: its object is
 * not registered yet, or its sender has left a fence that this location is still in. Then it is deferred, and so is
 * everything that its sender calls after it, which keeps the order.
 */
export class Runqueue {
  /** Filled while a call's arguments are decoded. */
  needs: Need[] | undefined;
  /** How many calls have run out of their order. */
  overtaken = 0;
  readonly #endpoint: Endpoint;
  readonly #table: GangTable;
  readonly #executor: Executor;
  readonly #deferred = new Map<Source, Fifo<DeferredCall | (() => void)>>();
  #resuming = false;

  constructor(endpoint: Endpoint, table: GangTable, executor: Executor) {
    this.#endpoint = endpoint;
    this.#table = table;
    this.#executor = executor;
    endpoint.inbox.handlers[Record.CALLS] = (source, memory, at) => this.#arrive(source, memory, at);
  }

  #arrive(source: Source, memory: Memory, at: number): void {
    const { words, doubles } = memory;
    const word = at >> 2;
    const charged = words[word + Record.CALLS_CHARGED]!;
    const target: Target = {
      source,
      link: this.#endpoint.outbox.link(source.id),
      state: this.#table.byNumber(source, words[word + Record.CALLS_GANG]!),
      charged: charged < 0 ? undefined : this.#table.byNumber(source, charged),
      epoch: words[word + Record.CALLS_EPOCH]!,
      mark: words[word + Record.CALLS_MARK]!,
      fences: words[word + Record.CALLS_FENCES]!,
      method: source.names[words[word + Record.CALLS_METHOD]!]!.text,
      receipt: words[word + Record.CALLS_RECEIPT]!,
    };
    const count = words[word + Record.CALLS_COUNT]!;
    const arity = words[word + Record.CALLS_ARITY]!;
    const reply = words[word + Record.CALLS_REPLY]!;
    let next = at + Record.CALLS_HEADER;
    if (arity >= 0 && reply === 0 && target.receipt === 0 && !this.#mustWait(target, NO_NEEDS)) {
      if (this.#executor.executeNumeric(target, doubles, next >> 3, arity, count)) return;
    }
    const bytes = CALL_BYTES + (words[word + 1]! + source.attachedBytes) / count;
    for (let call = 0; call < count; call++) {
      let args: unknown[];
      this.needs = undefined;
      if (arity >= 0) {
        args = numbersAt(doubles, next >> 3, arity);
        next += 8 * arity;
      } else {
        args = this.#endpoint.inbox.valueAt(source, memory, next) as unknown[];
        next = this.#endpoint.inbox.valueEnd;
      }
      const needs = this.needs ?? NO_NEEDS;
      const number = reply === 0 ? 0 : reply + call;
      if (this.#mustWait(target, needs)) this.#defer({ target, args, reply: number, needs, bytes: Math.ceil(bytes) });
      else this.#executor.execute(target, args, number);
    }
  }

  #mustWait(target: Target, needs: readonly Need[]): boolean {
    return (this.#deferred.size > 0 && this.#deferred.has(target.source)) || isEarly(target, needs);
  }

  #defer(call: DeferredCall): void {
    const { source, charged } = call.target;
    if (!this.#deferred.has(source)) this.#deferred.set(source, new Fifo());
    this.#deferred.get(source)!.push(call);
    source.unclaimedBytes += call.bytes;
    countOpen(charged, "deferred", 1);
  }

  /** Runs `action` after the calls that have arrived from a location so far. */
  after(location: number, action: () => void): void {
    const queue = this.#deferred.get(this.#endpoint.inbox.source(location));
    if (queue === undefined) action();
    else queue.push(action);
  }

  /** Looks at the deferred calls again, as soon as the running code awaits. */
  resume(): void {
    if (this.#deferred.size === 0 || this.#resuming) return;
    this.#resuming = true;
    RESOLVED.then(() => {
      this.#resuming = false;
      if (this.#endpoint.outbox.closed) return;
      for (const source of this.#deferred.keys()) this.#takeReady(source, false);
      this.#endpoint.outbox.flush();
      this.#endpoint.driver.wake();
    });
  }

  /** With `drop`, early calls are counted as finished and not run. */
  #takeReady(source: Source, drop: boolean): void {
    const queue = this.#deferred.get(source)!;
    for (let call = queue.first; call !== undefined; call = queue.first) {
      const early = typeof call !== "function" && isEarly(call.target, call.needs);
      if (early && !drop) return;
      queue.shift();
      if (typeof call === "function") {
        call();
        continue;
      }
      source.unclaimedBytes -= call.bytes;
      if (drop) countFinished(call.target.charged, 1);
      else this.#executor.execute(call.target, call.args, call.reply);
      countOpen(call.target.charged, "deferred", -1);
    }
    this.#deferred.delete(source);
  }

  /** Whether a call waits only because it stands behind an early call to another object. */
  get hasHeldUp(): boolean {
    return this.#deferred.values().some((queue) => heldUp(queue).size > 0);
  }

  /**
   * Runs the calls that wait only behind an early call. This breaks their order, so it is done only to end a deadlock:
   * this location may need one of them to run before it registers the early call's object.
   */
  overtake(): void {
    for (const [source, queue] of this.#deferred) {
      const ready = heldUp(queue);
      const all = queue.toArray();
      while (queue.length > 0) queue.shift();
      for (const call of [...ready, ...all.filter((other) => !ready.has(other as DeferredCall))]) queue.push(call);
      this.overtaken += ready.size;
      this.#takeReady(source, false);
    }
    this.#endpoint.driver.wake();
  }

  /** Says what is deferred, a phrase for each source. */
  describeDeferred(world?: GangState): string[] {
    return this.#queuesOf(world).map(([source, queue]) => {
      const { target } = queue.first as DeferredCall;
      const calls = queue.toArray().filter((call) => typeof call !== "function").length;
      const later = calls > 1 ? `, and ${calls - 1} later calls behind it` : "";
      const what = isAhead(target)
        ? `to object number ${target.epoch}${target.state.where}, which this location has not registered`
        : "that mentions an object, function or fence that this location has not reached";
      return `a call of "${target.method}" from location ${source.id} ${what}${later}`;
    });
  }

  clear(): void {
    this.#deferred.clear();
  }

  dropDeferred(world: GangState): void {
    for (const [source] of this.#queuesOf(world)) this.#takeReady(source, true);
  }

  #queuesOf(world: GangState | undefined) {
    return [...this.#deferred].filter(
      ([, { first }]) => typeof first === "object" && (world === undefined || first.target.state.world === world),
    );
  }
}

function heldUp(queue: Fifo<DeferredCall | (() => void)>): Set<DeferredCall> {
  const blocked = new Set<string>();
  const ready = new Set<DeferredCall>();
  for (const call of queue.toArray()) {
    if (typeof call === "function") continue;
    const object = `${call.target.state.path}:${call.target.epoch}`;
    if (blocked.has(object) || isEarly(call.target, call.needs)) blocked.add(object);
    else ready.add(call);
  }
  return ready;
}

function isEarly(target: Target, needs: readonly Need[]): boolean {
  if (target.state.status === "freed") return false;
  return isAhead(target) || target.fences > target.state.admitted || (needs !== NO_NEEDS && needs.some(isAhead));
}
