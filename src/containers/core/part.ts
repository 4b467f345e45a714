import { checkNotPromise, show } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import { isTypedArray } from "../../../actors/base/typed-array";
import { copyValue } from "../../../actors/wire/copy";
import { type Elements, Sink, typeOf } from "../../kernels/elements";
import { lateAccess } from "./errors";
import { History } from "./history";
import { Order } from "./order";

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
 * The answer to a `set`. It is true if the set came late, and repeats one that the owner has made and then overwritten.
 * That is harmless only if the sender overwrites it in the same way before its next skeleton, which the sender checks.
 */
export type Owed = boolean;

/** One location's elements of a container, and the object that other locations' requests name. */
export class Part<T> {
  host: Elements<T>;
  /** No `type` was given, so the elements move to a plain array when one is no number. */
  untyped: boolean;
  device: DeviceCopy<T> | undefined;
  readonly order = new Order();
  readonly history = new History<T>();
  /** In a replicated container: repeats a write on the replicas under this one in the gang's tree. */
  forward: ((stamp: number, offset: number, value: unknown) => Promise<Owed>) | undefined;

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

  /** Call it before a silent skeleton. */
  seal(): void {
    this.history.seal(this.order.settled, (offset) => copyElement(this.read()[offset]!));
  }

  get(stamp: number, offset: number): T | Promise<T> {
    const { order } = this;
    if (order.isEarly(stamp, false)) return order.later(stamp, false, () => copyElement(this.get(stamp, offset) as T));
    const kept = stamp < order.lastSilent ? this.history.find(stamp, offset) : undefined;
    if (kept !== undefined) return kept.final as T;
    if (stamp < order.lastSilentWrite) throw lateAccess("get");
    return this.read()[offset]!;
  }

  set(stamp: number, offset: number, value: T): Owed | Promise<Owed> {
    const { order } = this;
    if (order.isEarly(stamp, true)) return order.later(stamp, true, () => this.set(stamp, offset, value));
    let owed = false;
    if (stamp < order.lastSilent) owed = this.#judgeLate(stamp, offset, value);
    else this.put("set", offset, value);
    return this.forward?.(stamp, offset, value).then((below) => owed || below) ?? owed;
  }

  apply(stamp: number, offset: number, update: Update<T>, args: unknown[]): T | Promise<T> {
    const { order } = this;
    if (order.isEarly(stamp, true)) return order.later(stamp, true, () => this.apply(stamp, offset, update, args));
    if (stamp < order.lastSilent) throw lateAccess("apply");
    const updated = checkNotPromise("apply: the function", update(this.edit()[offset]!, ...args));
    if (updated !== undefined) this.put("apply", offset, updated);
    const result = copyElement(this.host[offset]!);
    const forwarded = this.forward?.(stamp, offset, result);
    return forwarded?.then((owed) => (owed ? Promise.reject(lateAccess("apply")) : result)) ?? result;
  }

  [Symbol.dispose](): void {
    this.device?.free();
    this.device = undefined;
    this.host = [];
  }

  /** A late `set` is accepted if the element already had that value when the skeleton read it. */
  #judgeLate(stamp: number, offset: number, value: T): Owed {
    this.admit("set", value);
    const { host, history } = this;
    const rounded = isTypedArray(host) ? (Reflect.construct(host.constructor, [[value]]) as T[])[0] : value;
    if (history.find(stamp, offset, ({ final }) => Bun.deepEquals(final, rounded, true))) return false;
    if (history.find(stamp, offset, ({ written }) => Bun.deepEquals(written, [value], true))) return true;
    throw lateAccess("set");
  }
}

export function copyElement<T>(value: T): T {
  return typeof value === "number" || typeof value === "string" ? value : copyValue(value);
}
