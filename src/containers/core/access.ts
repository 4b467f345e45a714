import { show } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import { oneSidedCalls } from "../../../actors/base/one-sided";
import { isDefined } from "../../../actors/gang/internals";
import { Member } from "../../../actors/gang/member";
import { copyValue } from "../../../actors/wire/copy";
import type { Layout } from "./layout";
import { copyElement, type Owed, type Update } from "./part";
import type { OwnedStore, Store } from "./store";

const within = (index: number, length: number) => Number.isInteger(index) && index >= 0 && index < length;

export function checkIndex(call: string, layout: Layout, row: number, col: number): void {
  if (within(row, layout.rows.length) && within(col, layout.cols.length)) return;
  throw new ArgumentError(
    layout.dimensions === 1
      ? `${call}: index ${show(col)} is outside an array of ${layout.shape}`
      : `${call}: index (${show(row)}, ${show(col)}) is outside a ${layout.shape} matrix`,
  );
}

/** What answers the requests for an element: its owner's `Part`, or something that passes them on to that. */
interface Server {
  get(stamp: number, offset: number): unknown;
  set(stamp: number, offset: number, value: unknown): Owed | Promise<Owed>;
}

/** Where an element is: its owner's rank, and its position in the owner's array. */
export interface Address {
  readonly owner: number;
  readonly offset: number;
  /** For a layer in which only the owner knows the position. Elsewhere `offset` is then any name for the element. */
  readonly server?: Server;
}

const NOTHING: readonly never[] = [];

function addressOf<T>(call: string, store: Store<T>, row: number, col: number, stamp: number): Address {
  store.root.live().order.checkPlaced(call, stamp);
  checkIndex(call, store.layout, row, col);
  const { layout } = store.root;
  const [i, j] = store.locate(row, col);
  return { owner: layout.ownerOf(i, j), offset: layout.offsetOf(i, j) };
}

/** Rank 0 orders the writes to a replicated container, so that all replicas end alike. */
const writerOf = (root: OwnedStore<unknown>, owner: number) => (root.layout.replicated ? 0 : owner);

const serverAt = (root: OwnedStore<unknown>, rank: number): Server =>
  rank === root.gang.rank ? root.part : root.handle!.at(rank);

/**
 * Calls `send` with the stamp for a one-sided request, which puts it after every skeleton called so far. The exception
 * is a request made for a remote caller while this location waits for the others at a skeleton: that caller may be one
 * of those others, so the request goes first. A handler counts as running only once it has returned its promise.
 */
export function inTurn<R>(root: OwnedStore<unknown>, send: (stamp: number) => R | Promise<R>): R | Promise<R> {
  oneSidedCalls.begun++;
  const { order } = root.part;
  const { stamp, firstUnmet } = order;
  if (firstUnmet === undefined) return send(stamp);
  const isServing = () => Member.stateOf(root.gang).world.running > order.waitingCount;
  return order.track(Promise.resolve(), () => send(isServing() ? firstUnmet - 1 : stamp)) as Promise<R>;
}

/** One-sided. */
export function getAt<T>(root: OwnedStore<T>, { owner, offset, server }: Address, stamp: number): T | Promise<T> {
  const { part, handle, owed } = root;
  const isOwn = owner === root.gang.rank;
  const answer = (server ?? serverAt(root, owner)).get(stamp, offset) as T | Promise<T>;
  const accept = (value: T) => {
    const debt = owed.size === 0 ? undefined : owed.get(`${owner} ${offset}`);
    const result = debt !== undefined ? copyElement(debt[0]) : isOwn ? copyElement(value) : value;
    if (isOwn && handle !== undefined) part.history.record({ stamp, offset, written: NOTHING });
    return result;
  };
  return answer instanceof Promise ? part.order.track(answer, accept) : accept(answer);
}

/** One-sided. Takes over `value`. */
export function setAt<T>(root: OwnedStore<T>, { owner, offset, server }: Address, stamp: number, value: T) {
  const { part, handle, owed } = root;
  const { rank } = root.gang;
  if (owner === rank && handle !== undefined) part.history.record({ stamp, offset, written: [copyElement(value)] });
  const answer = (server ?? serverAt(root, writerOf(root, owner))).set(stamp, offset, value);
  if (answer === false) return undefined;
  const accept = (isOwed: boolean) => {
    // The caller changes kind too, since the owner may have told the next collective its kind before the set arrived.
    part.admit("set", value);
    if (isOwed) owed.set(`${owner} ${offset}`, [value]);
    else if (owed.size > 0) owed.delete(`${owner} ${offset}`);
  };
  return part.order.track(Promise.resolve(answer), accept);
}

export async function getElement<T>(store: Store<T>, row: number, col: number): Promise<T> {
  return inTurn(store.root, (stamp) => getAt(store.root, addressOf("get", store, row, col, stamp), stamp));
}

export async function setElement<T>(store: Store<T>, row: number, col: number, value: T): Promise<void> {
  const copy = copyElement(value);
  await inTurn(store.root, (stamp) => setAt(store.root, addressOf("set", store, row, col, stamp), stamp, copy));
}

export async function applyElement<T>(
  store: Store<T>,
  row: number,
  col: number,
  fn: unknown,
  args: unknown[],
): Promise<T> {
  if (!isDefined(fn)) {
    throw new ArgumentError(
      `apply: the function runs at the element's owner, so it must come from gang.define; got ${show(fn)}`,
    );
  }
  const { part, handle } = store.root;
  const update = fn as unknown as Update<T>;
  const copies = args.every((arg) => typeof arg === "number") ? args : copyValue(args);
  const accept = (result: T) => {
    part.admit("apply", result);
    return result;
  };
  return inTurn(store.root, (stamp) => {
    const { owner, offset } = addressOf("apply", store, row, col, stamp);
    const writer = writerOf(store.root, owner);
    const answer =
      writer === store.gang.rank
        ? part.apply(stamp, offset, update, copies)
        : (handle!.at(writer).apply(stamp, offset, update as Update<unknown>, copies) as Promise<T>);
    return answer instanceof Promise ? part.order.track(answer, accept) : answer;
  });
}

/** Where the local element at a local row and column lies in the root's array. */
function localOffset<T>(call: string, store: Store<T>, row: number, col: number): number {
  const { dimensions, localRows, localCols, rank } = store.layout;
  if (!within(row, localRows.size) || !within(col, localCols.size)) {
    throw new ArgumentError(
      dimensions === 1
        ? `${call}: position ${show(col)} is outside the ${localCols.size} elements of rank ${rank}`
        : `${call}: position (${show(row)}, ${show(col)}) is outside the ${localRows.size} x ${localCols.size} block of rank ${rank}`,
    );
  }
  if (store === store.root) return row * localCols.size + col;
  return store.root.layout.offsetOf(...store.locate(localRows.at(row), localCols.at(col)));
}

export function getLocalElement<T>(store: Store<T>, row: number, col: number): T {
  return store.root.read()[localOffset("getLocal", store, row, col)]!;
}

export function setLocalElement<T>(store: Store<T>, row: number, col: number, value: T): void {
  store.root.live().put("setLocal", localOffset("setLocal", store, row, col), value);
}
