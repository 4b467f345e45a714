import type { NumberArray } from "../../../actors/base/typed-array";

/** The typed arrays that compiled code can work on: each one's C type, and for integers their range. */
export const NUMBER_TYPES = {
  Float64Array: { c: "double" },
  Float32Array: { c: "float" },
  Float16Array: { c: "_Float16" },
  Int32Array: { c: "int32_t", lo: -(2 ** 31), hi: 2 ** 31 - 1 },
  Uint32Array: { c: "uint32_t", lo: 0, hi: 2 ** 32 - 1 },
  Int16Array: { c: "int16_t", lo: -(2 ** 15), hi: 2 ** 15 - 1 },
  Uint16Array: { c: "uint16_t", lo: 0, hi: 2 ** 16 - 1 },
  Int8Array: { c: "int8_t", lo: -128, hi: 127 },
  Uint8Array: { c: "uint8_t", lo: 0, hi: 255 },
  Uint8ClampedArray: { c: "uint8_t", lo: 0, hi: 255 },
} as const;

export type NumberType = keyof typeof NUMBER_TYPES;

/** The type of a typed array of numbers; undefined for any other value. */
export function numberTypeOf(value: unknown): NumberType | undefined {
  if (!ArrayBuffer.isView(value)) return undefined;
  const name = (value as NumberArray)[Symbol.toStringTag];
  return name in NUMBER_TYPES ? name : undefined;
}

export const cTypeOf = (type: NumberType): string => NUMBER_TYPES[type].c;
