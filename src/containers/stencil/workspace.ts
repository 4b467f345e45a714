import { allocate, type Elements, type ElementType } from "../../kernels/elements";
import { takeRoom } from "../../kernels/rooms";

export type BufferSize = readonly [type: ElementType, length: number];

/** Every buffer starts on one, so that a vector of cells is one load and not two. */
const CACHE_LINE = 64;
/** A larger buffer is an array of its own, so that a room stays within the limit of a typed array. */
const LARGEST_IN_ROOM = 64 * 2 ** 20;

/** The bytes that a buffer takes in a room; undefined if it is made anew for each call. */
function bytesOf([type, length]: BufferSize): number | undefined {
  if (!("BYTES_PER_ELEMENT" in type)) return undefined;
  const bytes = Math.ceil((length * type.BYTES_PER_ELEMENT) / CACHE_LINE) * CACHE_LINE;
  return bytes <= LARGEST_IN_ROOM ? bytes : undefined;
}

/** How a plan's windows and halos share one borrowed room. */
export class Workspace {
  readonly #sizes: readonly BufferSize[];
  readonly #bytes: number;
  readonly #views = new WeakMap<Uint8Array, (Elements<unknown> | undefined)[]>();

  constructor(sizes: readonly BufferSize[]) {
    this.#sizes = sizes;
    this.#bytes = sizes.reduce((sum, size) => sum + (bytesOf(size) ?? 0), 0);
  }

  /** Arrays for one call, which may hold anything. Give the room back only once no message is still landing in it. */
  borrow(): { room: Uint8Array; arrays: Elements<unknown>[] } {
    const room = takeRoom(this.#bytes);
    const views = this.#views.getOrInsertComputed(room, () => this.#divide(room));
    return { room, arrays: views.map((view, k) => view ?? allocate(...this.#sizes[k]!)) };
  }

  #divide({ buffer, byteOffset }: Uint8Array): (Elements<unknown> | undefined)[] {
    let end = byteOffset;
    return this.#sizes.map((size) => {
      const bytes = bytesOf(size);
      if (bytes === undefined) return undefined;
      end += bytes;
      return Reflect.construct(size[0], [buffer, end - bytes, size[1]]) as Elements<unknown>;
    });
  }
}
