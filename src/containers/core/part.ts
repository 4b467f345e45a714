import { show } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import { copyValue } from "../../../actors/wire/copy";
import { type Elements, Sink, typeOf } from "../../kernels/elements";
import { LateAccessError } from "./errors";
import { History } from "./history";

/** A copy of a location's elements that lives on a device. */
export interface DeviceCopy<T> {
  /** Brings `host` up to date, if the device holds newer values. Called before every host read or write. */
  download(host: Elements<T>): void;
  /** The host is about to write, so the device's values are void. */
  invalidate(): void;
  /** The container is released. */
  free(): void;
}

export type Update<T> = (value: T, ...args: unknown[]) => T | undefined;

/**
 * One location's elements of a container, and the object that other locations' requests name.
 *
 * Skeletons such as `map` send nothing, so locations drift apart. Each counts the skeletons it has run on the container,
 * and a request carries its sender's count: an early request waits, and a late one is refused rather than answered wrongly.
 */
export class Part<T> {
  host: Elements<T>;
  /** No `type` was given, so the elements move to a plain array when one is no number. */
  untyped: boolean;
  device: DeviceCopy<T> | undefined;
  step = 0;
  readonly history = new History<T>();
  /** On rank 0 of a replicated container: repeats a write on every other replica. */
  forward: ((step: number, offset: number, value: unknown) => Promise<unknown>) | undefined;
  #lastWrite = 0;
  #early: { readonly step: number; readonly run: () => void }[] = [];

  constructor(host: Elements<T>, untyped: boolean) {
    this.host = host;
    this.untyped = untyped;
  }

  read(): Elements<T> {
    this.device?.download(this.host);
    return this.host;
  }

  edit(): Elements<T> {
    this.device?.download(this.host);
    this.device?.invalidate();
    return this.host;
  }

  /** Makes the elements ready to take `value`, or throws. */
  admit(call: string, value: T): void {
    const { host } = this;
    if (Array.isArray(host)) return;
    const isBig = host instanceof BigInt64Array || host instanceof BigUint64Array;
    if (typeof value === (isBig ? "bigint" : "number")) return;
    if (isBig)
      throw new ArgumentError(`${call}: ${show(value)} is no bigint, so a ${typeOf(host).name} cannot hold it`);
    this.host = new Sink(call, this.edit(), this.untyped).widen(value) as Elements<T>;
  }

  put(call: string, offset: number, value: T): void {
    this.admit(call, value);
    this.edit()[offset] = value;
  }

  advance(wrote: boolean): void {
    this.step++;
    if (wrote) this.#lastWrite = this.step;
    if (this.#early.length === 0) return;
    // They run now, not in a later microtask: the next skeleton may follow without an await.
    const due = this.#early.filter((request) => request.step <= this.step);
    this.#early = this.#early.filter((request) => request.step > this.step);
    for (const request of due) request.run();
  }

  get(step: number, offset: number): T | Promise<T> {
    if (step > this.step) return this.#later(step, () => copyElement(this.get(step, offset) as T));
    if (step >= this.#lastWrite) return this.read()[offset]!;
    return (this.history.find(step, offset, false) ?? this.#refuse("get")).value;
  }

  set(step: number, offset: number, value: T): undefined | Promise<unknown> {
    if (step > this.step) return this.#later(step, () => this.set(step, offset, value));
    if (step < this.step) {
      // The owner set the same element in that step, so this request counts as the one that it overwrote.
      return this.history.find(step, offset, true) === undefined ? this.#refuse("set") : undefined;
    }
    this.put("set", offset, value);
    return this.forward?.(step, offset, value);
  }

  apply(step: number, offset: number, update: Update<T>, args: unknown[]): T | Promise<T> {
    if (step > this.step) return this.#later(step, () => this.apply(step, offset, update, args));
    if (step < this.step) this.#refuse("apply");
    const updated = update(this.edit()[offset]!, ...args);
    if (updated !== undefined) this.put("apply", offset, updated);
    const result = copyElement(this.host[offset]!);
    return this.forward?.(step, offset, result).then(() => result) ?? result;
  }

  [Symbol.dispose](): void {
    this.device?.free();
    this.device = undefined;
    this.host = [];
  }

  #later<R>(step: number, request: () => R | Promise<R>): Promise<R> {
    return new Promise((resolve) => this.#early.push({ step, run: () => resolve(Promise.try(request)) }));
  }

  #refuse(call: string): never {
    throw new LateAccessError(
      `${call} reached the element's owner after it had gone on to a later skeleton on this container; ` +
        `put "await gang.barrier()" between the ${call} and that skeleton`,
    );
  }
}

export function copyElement<T>(value: T): T {
  return typeof value === "number" || typeof value === "string" ? value : copyValue(value);
}
