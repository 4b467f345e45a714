import { ptr } from "bun:ffi";
import { allocate, type Elements, type ElementType } from "../../kernels/elements";
import type { Reach } from "./options";

const CACHE_LINE = 64;

/** The constant beyond the edges of a container of this type. */
export function constantOf(type: ElementType, { value }: Reach): unknown {
  return value !== undefined ? value : type === BigInt64Array || type === BigUint64Array ? 0n : 0;
}

/** A type that holds both a container's elements and the padding's constant exactly. */
export function cellTypeOf(type: ElementType, { value }: Reach): ElementType {
  if (value === undefined) return type;
  const isBig = type === BigInt64Array || type === BigUint64Array;
  if (typeof value !== (isBig ? "bigint" : "number")) return Array;
  const probe = allocate(type, 1);
  probe[0] = value;
  return Object.is(probe[0], value) ? type : isBig ? Array : Float64Array;
}

export const bytesOfCell = (type: ElementType): number => ("BYTES_PER_ELEMENT" in type ? type.BYTES_PER_ELEMENT : 8);

/** A new array that starts on a cache line, so that a vector of cells is one load and not two. */
export function allocateAligned(type: ElementType, length: number): Elements<unknown> {
  if (type === Array) return allocate(type, length);
  const spare = allocate(type, length + CACHE_LINE) as Float64Array;
  const start = ((CACHE_LINE - (ptr(spare) % CACHE_LINE)) % CACHE_LINE) / spare.BYTES_PER_ELEMENT;
  return spare.subarray(start, start + length);
}
