import { ActorStoppedError, DisposedError, LocationLostError } from "../../base/errors";
import { type CallLimits, whenAborted } from "../../base/limits";
import { decodeValue } from "../../wire/decode";
import { Reader } from "../../wire/reader";
import { type Address, type Exchange, PULL } from "../exchange";
import type { RemoteStream } from "../results/types";
import type { Portion } from "./producer";

/** `actor` takes its pulls. `ownerType` is the class of the actor that made it, if one did. */
export type StreamAddress = [id: string, location: number, actor: number, label: string, ownerType: string | undefined];

/** Each pull asks for twice as many items as the last, so a reader that stops early has caused little extra work. */
const MOST_WANTED = 4096;

const GONE = [ActorStoppedError, DisposedError, LocationLostError];

const unread = new FinalizationRegistry<() => void>((close) => close());

/** The far end of a stream. It holds nothing of its inlet, so that it can close the stream once that is collected. */
class Line {
  readonly exchange: Exchange;
  readonly #id: string;
  readonly #to: Address;

  constructor(exchange: Exchange, [id, location, actor, label]: StreamAddress) {
    this.exchange = exchange;
    this.#id = id;
    this.#to = { location, id: actor, type: label };
  }

  pull(wanted: number, limits?: CallLimits, patient = false): Promise<Portion | undefined> {
    if (this.exchange.location.outbox.closed) return Promise.reject(new DisposedError("the pool was disposed"));
    return this.exchange.ask(this.#to, PULL, [this.#id, wanted], limits, patient);
  }

  readonly closeQuietly = (): void => void this.pull(0, undefined, true).catch(() => {});
}

/** Reads a stream that another process keeps. Nothing is made there until it is asked for here. */
export class Inlet implements RemoteStream<unknown> {
  readonly #line: Line;
  readonly #address: StreamAddress;
  #items: Reader | undefined;
  #wanted = 1;
  #ended = false;
  #pulling: Promise<void> | undefined;
  #pullNumber = 0;
  #limits: CallLimits | undefined;
  #aborted: { readonly reason: unknown } | undefined;
  #stopListening: (() => void) | undefined;

  constructor(exchange: Exchange, address: StreamAddress) {
    this.#line = new Line(exchange, address);
    this.#address = address;
    unread.register(this, this.#line.closeQuietly, this);
  }

  /** The signal of the call that returned a stream cancels that too, and its timeout limits each wait for an item. */
  static limit<Value>(value: Value, limits: CallLimits): Value {
    if (!(value instanceof Inlet)) return value;
    const { signal, timeout } = limits;
    if (timeout !== undefined) value.#limits = { timeout };
    if (signal?.aborted) value.#abort(signal.reason);
    else value.#stopListening = signal && whenAborted(signal, () => value.#abort(signal.reason));
    return value;
  }

  async next(): Promise<IteratorResult<unknown, undefined>> {
    try {
      while (this.#items === undefined || this.#items.done) {
        if (this.#aborted !== undefined) throw this.#aborted.reason;
        if (this.#ended) return { done: true, value: undefined };
        this.#pulling ??= this.#pull();
        await this.#pulling;
      }
      return { done: false, value: decodeValue(this.#items) };
    } catch (error) {
      this.#cancel();
      throw error;
    }
  }

  #pull(): Promise<void> {
    const { exchange } = this.#line;
    const pulled = this.#line.pull(this.#wanted, this.#limits);
    this.#pullNumber = exchange.lastNumber;
    this.#wanted = Math.min(2 * this.#wanted, MOST_WANTED);
    return pulled.then(
      (portion) => {
        this.#pulling = undefined;
        if (this.#ended) return;
        if (portion === undefined) throw this.#cutShort();
        this.#items = new Reader(portion[0], exchange.location.inbox);
        if (portion[1]) this.#end();
      },
      (error) => {
        this.#pulling = undefined;
        if (!this.#ended) throw error;
      },
    );
  }

  #cutShort(): Error {
    const [, location, , label, ownerType] = this.#address;
    const cut = `the stream of ${label} was cut short`;
    if (ownerType !== undefined) return new ActorStoppedError(`${cut}: the ${ownerType} has stopped or restarted`);
    return Object.assign(new LocationLostError(`${cut}: the process of location ${location} has ended`), { location });
  }

  #end(): void {
    this.#ended = true;
    this.#stopListening?.();
    unread.unregister(this);
  }

  #abort(reason: unknown): void {
    this.#aborted = { reason };
    this.#cancel();
  }

  /** Does not wait for the far end, which may be stuck in a step. */
  #cancel(): void {
    this.#items = undefined;
    if (this.#ended) return;
    this.#end();
    if (this.#pulling !== undefined) this.#line.exchange.giveUp(this.#pullNumber, undefined);
    this.#line.closeQuietly();
  }

  /** Unless a step is under way, it resolves once the generator's `finally` blocks have run. */
  async return(): Promise<IteratorResult<unknown, undefined>> {
    if (this.#ended || this.#pulling !== undefined) this.#cancel();
    else {
      this.#items = undefined;
      this.#end();
      await this.#line.pull(0, this.#limits).catch((error) => {
        if (!GONE.some((type) => error instanceof type)) throw error;
      });
    }
    return { done: true, value: undefined };
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.return();
  }
}
