import { show } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import { oneSidedCalls } from "../../../actors/base/one-sided";
import { isDefined } from "../../../actors/gang/internals";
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

function addressOf<T>(call: string, store: Store<T>, row: number, col: number): Address {
  oneSidedCalls.begun++;
  store.root.live().order.checkPlaced(call);
  checkIndex(call, store.layout, row, col);
  const { layout } = store.root;
  const [i, j] = store.locate(row, col);
  return { owner: layout.ownerOf(i, j), offset: layout.offsetOf(i, j) };
}

/** Rank 0 orders the writes to a replicated container, so that all replicas end alike. */
const writerOf = (root: OwnedStore<unknown>, owner: number) => (root.layout.replicated ? 0 : owner);

const serverAt = (root: OwnedStore<unknown>, rank: number): Server =>
  rank === root.gang.rank ? root.part : root.handle!.at(rank);

/** One-sided. `stamp` is the container's at the user's call. */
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
  return getAt(store.root, addressOf("get", store, row, col), store.root.part.order.stamp);
}

export async function setElement<T>(store: Store<T>, row: number, col: number, value: T): Promise<void> {
  await setAt(store.root, addressOf("set", store, row, col), store.root.part.order.stamp, copyElement(value));
}

export async function applyElement<T>(
  store: Store<T>,
  row: number,
  col: number,
  fn: unknown,
  args: unknown[],
): Promise<T> {
  const { owner, offset } = addressOf("apply", store, row, col);
  if (!isDefined(fn)) {
    throw new ArgumentError(
      `apply: the function runs at the element's owner, so it must come from gang.define; got ${show(fn)}`,
    );
  }
  const { part, handle } = store.root;
  const { order } = part;
  const update = fn as unknown as Update<T>;
  const writer = writerOf(store.root, owner);
  const answer =
    writer === store.gang.rank
      ? part.apply(order.stamp, offset, update, args.length === 0 ? args : copyValue(args))
      : (handle!.at(writer).apply(order.stamp, offset, update as Update<unknown>, args) as Promise<T>);
  if (!(answer instanceof Promise)) return answer;
  const accept = (result: T) => {
    part.admit("apply", result);
    return result;
  };
  return order.track(answer, accept);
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
