import type { Gang } from "../../actors/gang/gang";
import { StorageSlot } from "../../actors/location/storage";

/** A location keeps so many buffers between calls, if each has at most so many elements: 32 MB in all. */
const KEPT_BUFFERS = 4;
const KEPT_LENGTH = 2 ** 20;

const spare = new StorageSlot((): Float64Array[] => []);

/** Memory that is used again at every step and by later calls: fresh pages cost five times the copy that fills them. */
export class Scratch implements Disposable {
  readonly #spare: Float64Array[];
  #data: Float64Array = new Float64Array(0);

  constructor(gang: Gang) {
    this.#spare = gang.storage.get(spare);
  }

  /** An array with any content, valid until the next call. */
  take(length: number): Float64Array {
    if (this.#data.length < length) {
      const fitting = this.#spare.findIndex((buffer) => buffer.length >= length);
      const larger = fitting < 0 ? new Float64Array(length) : this.#spare.splice(fitting, 1)[0]!;
      this[Symbol.dispose]();
      this.#data = larger;
    }
    return this.#data.subarray(0, length);
  }

  [Symbol.dispose](): void {
    if (this.#data.length > 0 && this.#data.length <= KEPT_LENGTH) this.#spare.push(this.#data);
    this.#spare.sort((a, b) => a.length - b.length);
    if (this.#spare.length > KEPT_BUFFERS) this.#spare.shift();
    this.#data = new Float64Array(0);
  }
}
