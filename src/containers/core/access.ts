import { show } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import { isDefined } from "../../../actors/gang/internals";
import { copyValue } from "../../../actors/wire/copy";
import type { Layout } from "./layout";
import { copyElement, type Update } from "./part";
import type { Store } from "./store";

const within = (index: number, length: number) => Number.isInteger(index) && index >= 0 && index < length;

export function checkIndex(call: string, layout: Layout, row: number, col: number): void {
  if (within(row, layout.rows.length) && within(col, layout.cols.length)) return;
  throw new ArgumentError(
    layout.dimensions === 1
      ? `${call}: index ${show(col)} is outside an array of ${layout.shape}`
      : `${call}: index (${show(row)}, ${show(col)}) is outside a ${layout.shape} matrix`,
  );
}

function addressOf<T>(call: string, store: Store<T>, row: number, col: number) {
  checkIndex(call, store.layout, row, col);
  const { layout } = store.root;
  const [i, j] = store.locate(row, col);
  return { part: store.root.live(), owner: layout.ownerOf(i, j), offset: layout.offsetOf(i, j) };
}

/** Rank 0 orders the writes to a replicated container, so that all replicas end alike. */
const writerOf = (store: Store<unknown>, owner: number) => (store.root.layout.replicated ? 0 : owner);

export async function getElement<T>(store: Store<T>, row: number, col: number): Promise<T> {
  const { part, owner, offset } = addressOf("get", store, row, col);
  const { handle } = store.root;
  if (owner !== store.gang.rank) return (await handle!.at(owner).get(part.step, offset)) as T;
  const value = part.read()[offset]!;
  if (handle !== undefined) part.history.record({ step: part.step, offset, value: copyElement(value), wrote: false });
  return copyElement(value);
}

export async function setElement<T>(store: Store<T>, row: number, col: number, value: T): Promise<void> {
  const { part, owner, offset } = addressOf("set", store, row, col);
  const { handle } = store.root;
  const { rank } = store.gang;
  // The caller changes kind too, since the owner may have told the next collective its kind before this arrives.
  part.admit("set", value);
  if (owner === rank && handle !== undefined) {
    part.history.record({ step: part.step, offset, value: copyElement(value), wrote: true });
  }
  const writer = writerOf(store, owner);
  await (writer === rank
    ? part.set(part.step, offset, copyElement(value))
    : handle!.at(writer).set(part.step, offset, value));
}

export async function applyElement<T>(
  store: Store<T>,
  row: number,
  col: number,
  fn: unknown,
  args: unknown[],
): Promise<T> {
  const { part, owner, offset } = addressOf("apply", store, row, col);
  if (!isDefined(fn)) {
    throw new ArgumentError(
      `apply: the function runs at the element's owner, so it must come from gang.define; got ${show(fn)}`,
    );
  }
  const update = fn as unknown as Update<T>;
  const writer = writerOf(store, owner);
  if (writer === store.gang.rank)
    return part.apply(part.step, offset, update, args.length === 0 ? args : copyValue(args));
  const result = (await store.root.handle!.at(writer).apply(part.step, offset, update as Update<unknown>, args)) as T;
  part.admit("apply", result);
  return result;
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
