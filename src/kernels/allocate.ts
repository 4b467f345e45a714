import { HUGE_PAGE_BYTES, preferHugePages } from "../../actors/base/machine/pages";

interface ArrayType<Values> {
  readonly BYTES_PER_ELEMENT: number;
  new (length: number): Values;
  new (buffer: ArrayBuffer, byteOffset: number, length: number): Values;
}

/**
 * A new array of zeros, on huge pages if it is large. In a virtual machine, first touching those took 0.7 ms a
 * megabyte against 2.3, and random reads of them miss the address cache far less.
 */
export function allocate<Values>(Type: ArrayType<Values>, length: number): Values {
  const bytes = length * Type.BYTES_PER_ELEMENT;
  return bytes < HUGE_PAGE_BYTES
    ? new Type(length)
    : onHugePages(Type, length, new Uint8Array(bytes + HUGE_PAGE_BYTES));
}

/** As `allocate`, for an array that is about to be filled: it may hold anything. */
export function allocateToFill<Values>(Type: ArrayType<Values>, length: number): Values {
  const bytes = length * Type.BYTES_PER_ELEMENT;
  return bytes < HUGE_PAGE_BYTES
    ? new Type(length)
    : onHugePages(Type, length, Buffer.allocUnsafeSlow(bytes + HUGE_PAGE_BYTES));
}

/** The part of `space` before the first huge page is never touched, so it costs nothing. */
function onHugePages<Values>(Type: ArrayType<Values>, length: number, space: Uint8Array): Values {
  const buffer = space.buffer as ArrayBuffer;
  return new Type(buffer, space.byteOffset + preferHugePages(space, length * Type.BYTES_PER_ELEMENT), length);
}

/** An array that is used again and again, and so stays in the cache. What it held is lost at the next `take`. */
export class Scratch<Values extends Int32Array | Float64Array> {
  readonly #Type: ArrayType<Values>;
  #values: Values | undefined;

  constructor(Type: ArrayType<Values>) {
    this.#Type = Type;
  }

  take(length: number): Values {
    if (this.#values === undefined || this.#values.length < length)
      this.#values = new this.#Type(length + (length >> 2));
    return this.#values.subarray(0, length) as Values;
  }
}
