import { HUGE_PAGE_BYTES, populateHugePages } from "../../../actors/base/machine/pages";
import { allocateToFill } from "../../kernels/allocate";

// New memory costs a search more than its edges do. In a virtual machine, first touching 4 MB took 12 ms in small pages
// and mostly 0.3 ms in huge ones; memory that was touched before costs nothing.

type Kind = Uint8ArrayConstructor | Int32ArrayConstructor | Float64ArrayConstructor;
type ArrayOf<K> = K extends Float64ArrayConstructor
  ? Float64Array
  : K extends Int32ArrayConstructor
    ? Int32Array
    : Uint8Array;
type Layout = Record<string, readonly [kind: Kind, length: number]>;
export type ArraysOf<L extends Layout> = { readonly [Name in keyof L]: ArrayOf<L[Name][0]> };

const CACHE_LINE_BYTES = 64;
/** Arrays that need more than this together are allocated one by one, as a single buffer has at most 4 GiB. */
const MOST_BYTES = 2 ** 31;

const roundUp = (bytes: number, unit: number) => Math.ceil(bytes / unit) * unit;
const bytesOf = ([kind, length]: Layout[string]) => roundUp(length * kind.BYTES_PER_ELEMENT, CACHE_LINE_BYTES);

/** Scratch memory that the calls on one graph pass on to each other. The collector may take it between calls. */
export class Workspace {
  #spare: WeakRef<Uint8Array> | undefined;

  /** Runs `body` with the arrays that `layout` names. They may hold anything, and must not outlive it. */
  async lend<L extends Layout, Result>(layout: L, body: (arrays: ArraysOf<L>) => Promise<Result>): Promise<Result> {
    const bytes = Object.values(layout).reduce((sum, entry) => sum + bytesOf(entry), 0);
    const memory = bytes > MOST_BYTES ? undefined : this.#take(bytes);
    const arrays: Record<string, unknown> = {};
    let at = memory?.byteOffset ?? 0;
    for (const [name, entry] of Object.entries(layout)) {
      const [kind, length] = entry as [Uint8ArrayConstructor, number];
      arrays[name] = memory ? new kind(memory.buffer as ArrayBuffer, at, length) : new kind(length);
      at += bytesOf(entry);
    }
    const result = await body(arrays as ArraysOf<L>);
    // After a failure the memory is dropped, since a message may still be landing in it.
    if (memory !== undefined) this.#spare = new WeakRef(memory);
    return result;
  }

  #take(bytes: number): Uint8Array {
    const spare = this.#spare?.deref();
    // Calls may overlap, so the memory leaves the workspace while it is in use.
    this.#spare = undefined;
    if (spare !== undefined && spare.length >= bytes) return spare;
    return allocateToFill(Uint8Array, 4 * bytes < HUGE_PAGE_BYTES ? bytes : roundUp(bytes, HUGE_PAGE_BYTES));
  }
}

/** Zeros for an algorithm's result. It is the whole of its buffer, as users may expect. */
export function newResult(length: number): Float64Array {
  const values = new Float64Array(length);
  if (2 * values.byteLength >= HUGE_PAGE_BYTES) populateHugePages(values);
  return values;
}
