/** What the library's layers need from a gang beyond its public face. */
import type { TypedArray } from "../base/typed-array";
import type { Probe } from "../location/probe";
import { type Defined, HANDLE_KEY } from "./define";
import type { Gang } from "./gang";
import type { Handle } from "./handle";
import { Member } from "./member";
import type { ObjectHandle } from "./object-handle";

type AnyDefined = Defined<(...args: never[]) => unknown>;
type Registered = Pick<Handle<unknown>, "unregister">;

function handleOf(registered: Registered): ObjectHandle<unknown> {
  return (HANDLE_KEY in registered ? registered[HANDLE_KEY] : registered) as ObjectHandle<unknown>;
}

/** Throws an ArgumentError for anything but a gang. */
export function checkGang(gang: Gang): void {
  Member.boardOf(gang);
}

export function settingsOf(gang: Gang): { readonly memory: number; readonly bufferSize: number } {
  return Member.boardOf(gang).location.settings;
}

/** As `gang.send`, but `values` must stay as they are until it resolves. That saves copying what a full channel cannot take. */
export function lend(gang: Gang, rank: number, values: TypedArray, tag: number): Promise<void> {
  return Member.boardOf(gang).location.outbox.lend(() => gang.send(rank, values, { tag }));
}

/** Does not wait. Once every member has released it, the object is unregistered here, and disposed if it can be. */
export function release(registered: Registered): void {
  handleOf(registered).release();
}

/** Releases the object when `owner` is garbage collected. The object must not refer to `owner`. */
export function releaseWhenCollected(owner: object, registered: Registered): void {
  handleOf(registered).releaseWith(owner);
}

/** Call it before the first `tell`. For a layer that sends from handlers and bounds its own traffic with `drain`. */
export function liftQueueLimit(registered: Registered): void {
  handleOf(registered).capped = false;
}

/** Calls `work` at once, which must be collective. The functions that it defines do not pile up when it is repeated. */
export function withOwnDefinitions<Result>(gang: Gang, work: () => Promise<Result>): Promise<Result> {
  return Member.boardOf(gang).definitions.during(work);
}

export function isDefined(fn: unknown): fn is AnyDefined {
  return typeof fn === "function" && HANDLE_KEY in fn;
}

/** Equal on all locations for the same defined function. */
export function definedKey(fn: Registered): string {
  const { state, epoch } = handleOf(fn);
  return `${state.path}:${epoch}`;
}

/** Marks a wait on messages: the location keeps receiving, and a deadlock report says what it was for. */
export function waitFor<Value>(gang: Gang, promise: Promise<Value>, describe: () => string): Promise<Value> {
  return Member.boardOf(gang).location.waitFor(promise, describe);
}

/** Lets messages be handled, and timers run when they are due. */
export function breathe(gang: Gang): Promise<void> {
  return Member.boardOf(gang).location.driver.breathe();
}

/** The frames and bytes that this location has sent to others. */
export function trafficOf(gang: Gang): { messages: number; bytes: number } {
  const { outbox, id } = Member.boardOf(gang).location;
  const traffic = { messages: 0, bytes: 0 };
  for (const link of outbox.links.values()) {
    if (link.destination === id) continue;
    traffic.messages += link.framesSent;
    traffic.bytes += link.bytesSent;
  }
  return traffic;
}

export function probeOf(gang: Gang): Probe {
  return Member.boardOf(gang).location.probe;
}

/** Numbers in [0, 1) that follow the simulator's seed. */
export function randomOf(gang: Gang): () => number {
  return Member.boardOf(gang).location.random;
}
