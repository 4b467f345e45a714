import { allocate, type ElementType } from "../../kernels/elements";
import type { Reach } from "./options";

export const zeroOf = (type: ElementType): unknown => (type === BigInt64Array || type === BigUint64Array ? 0n : 0);

/** The constant beyond the edges of a container of this type. */
export function constantOf(type: ElementType, { value }: Reach): unknown {
  return value !== undefined ? value : zeroOf(type);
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
