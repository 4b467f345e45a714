import { getElement } from "../core/access";
import type { Store } from "../core/store";

/** Requests for this many elements travel together. */
const READ_AHEAD = 1024;

/** One-sided. Copies of an array's elements, in order. */
export async function* iterateAll<T>(store: Store<T>): AsyncGenerator<T> {
  for (let start = 0; start < store.layout.size; start += READ_AHEAD) {
    const length = Math.min(READ_AHEAD, store.layout.size - start);
    yield* await Promise.all(Array.from({ length }, (_, k) => getElement(store, 0, start + k)));
  }
}

/** Local. The index and the value of each element of an array that this location holds. */
export function* iterateLocal<T>(store: Store<T>): Generator<[index: number, value: T]> {
  const values = store.read();
  let position = 0;
  for (const index of store.layout.localCols) yield [index, values[position++]!];
}
