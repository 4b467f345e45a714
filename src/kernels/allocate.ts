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
  if (bytes < HUGE_PAGE_BYTES) return new Type(length);
  // The bytes before the first huge page are never touched, so they cost nothing.
  const whole = new Uint8Array(new ArrayBuffer(bytes + HUGE_PAGE_BYTES));
  return new Type(whole.buffer, preferHugePages(whole, bytes), length);
}
