import { ptr } from "bun:ffi";
import { type LocationStorage, StorageSlot } from "../../../actors/location/storage";
import { allocate as allocateBytes } from "../../kernels/allocate";
import { allocate, type Elements, type ElementType } from "../../kernels/elements";

export type BufferSize = readonly [type: ElementType, length: number];

/** Every buffer starts on one, so that a vector of cells is one load and not two. */
const CACHE_LINE = 64;
/** A larger workspace is kept only until the next garbage collection. */
const MOST_KEPT_BYTES = 16 * 2 ** 20;
/** A larger buffer is an array of its own, so that a workspace stays within the limit of a typed array. */
const LARGEST_SHARED_BYTES = 64 * 2 ** 20;

const spare = new StorageSlot<Workspace | WeakRef<Workspace> | undefined>(() => undefined);

/** The bytes that a buffer takes in a workspace; undefined if it is made anew for each call. */
function bytesOf([type, length]: BufferSize): number | undefined {
  if (!("BYTES_PER_ELEMENT" in type)) return undefined;
  const bytes = Math.ceil((length * type.BYTES_PER_ELEMENT) / CACHE_LINE) * CACHE_LINE;
  return bytes <= LARGEST_SHARED_BYTES ? bytes : undefined;
}

/** The memory of a stencil call's windows and halos. A location's calls take turns with one, which stays in the cache. */
export class Workspace {
  #bytes = new Uint8Array(0);
  #views = new WeakMap<object, (Elements<unknown> | undefined)[]>();

  /** The location's workspace, or a new one if another call has that. */
  static borrow(storage: LocationStorage): Workspace {
    const kept = storage.get(spare);
    storage.reset(spare, undefined);
    return (kept instanceof WeakRef ? kept.deref() : kept) ?? new Workspace();
  }

  /** Only once no message is still landing in it. */
  giveBack(storage: LocationStorage): void {
    storage.reset(spare, this.#bytes.length <= MOST_KEPT_BYTES ? this : new WeakRef(this));
  }

  /** A new list of arrays of these sizes, which may hold anything. */
  arraysFor(sizes: readonly BufferSize[]): Elements<unknown>[] {
    const views = this.#views.get(sizes) ?? this.#divide(sizes);
    return views.map((view, k) => view ?? allocate(...sizes[k]!));
  }

  #divide(sizes: readonly BufferSize[]): (Elements<unknown> | undefined)[] {
    const needed = sizes.reduce((sum, size) => sum + (bytesOf(size) ?? 0), CACHE_LINE);
    if (needed > this.#bytes.length) {
      this.#bytes = allocateBytes(Uint8Array, needed);
      this.#views = new WeakMap();
    }
    const { buffer, byteOffset } = this.#bytes;
    let end = byteOffset + CACHE_LINE - (ptr(this.#bytes) % CACHE_LINE);
    const views = sizes.map((size) => {
      const bytes = bytesOf(size);
      if (bytes === undefined) return undefined;
      end += bytes;
      return new (size[0] as Float64ArrayConstructor)(buffer, end - bytes, size[1]);
    });
    this.#views.set(sizes, views);
    return views;
  }
}
