import { HUGE_PAGE_BYTES } from "../../../actors/base/machine/pages";
import { isTypedArray, type TypedArray } from "../../../actors/base/typed-array";
import type { Block } from "../../formats/columns";
import { allocateToFill } from "../../kernels/allocate";

const SLAB_BYTES = 2 * HUGE_PAGE_BYTES;

/**
 * Copies the blocks of a large store into slabs, which are large arrays on huge pages. The copy pays off because the
 * memory in which the blocks were made is then reused for the next ones. A slab is collected with its last block.
 */
export class Slabs {
  #slab = new Uint8Array(0);
  #used = 0;

  copy(block: Block): Block {
    return this.#copy(block) as Block;
  }

  #copy(part: unknown): unknown {
    if (isTypedArray(part)) return this.#copyArray(part);
    if (Array.isArray(part)) return part.map((each) => this.#copy(each));
    if (typeof part !== "object" || part === null) return part;
    const copy: Record<string, unknown> = { ...part };
    for (const name in copy) if (name !== "names") copy[name] = this.#copy(copy[name]);
    return copy;
  }

  #copyArray(array: TypedArray): TypedArray {
    // A part of a large array is on huge pages already.
    if (array.byteLength > SLAB_BYTES / 4 || array.buffer.byteLength > SLAB_BYTES) return array;
    if (this.#used + array.byteLength > this.#slab.length) {
      this.#slab = allocateToFill(Uint8Array, SLAB_BYTES);
      this.#used = 0;
    }
    const Type = array.constructor as Uint8ArrayConstructor;
    const copy = new Type(this.#slab.buffer, this.#slab.byteOffset + this.#used, array.length);
    copy.set(array as Uint8Array);
    this.#used += (array.byteLength + 7) & ~7;
    return copy;
  }
}
