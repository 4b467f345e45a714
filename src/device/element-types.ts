import { show } from "../../actors/base/checks";
import { ArgumentError } from "../../actors/base/errors";
import { allocate, typeOf } from "../kernels/elements";

/** The arrays that a device can hold. */
export type DeviceArray = Float32Array | Float64Array | Int32Array;

export type DeviceArrayType = Float32ArrayConstructor | Float64ArrayConstructor | Int32ArrayConstructor;

const C_NAMES = new Map<unknown, string>([
  [Float32Array, "float"],
  [Float64Array, "double"],
  [Int32Array, "int"],
]);

export function checkElementType(name: string, type: unknown): DeviceArrayType {
  if (C_NAMES.has(type)) return type as DeviceArrayType;
  const found = typeof type === "function" ? type.name : show(type);
  throw new ArgumentError(`${name} must be Float32Array, Float64Array or Int32Array; got ${found}`);
}

export const cNameOf = (values: DeviceArray) => C_NAMES.get(typeOf(values))!;

export const newLike = (model: DeviceArray, length: number) => allocate(typeOf(model), length) as DeviceArray;

const SCALARS = {
  char: Int8Array,
  uchar: Uint8Array,
  short: Int16Array,
  ushort: Uint16Array,
  int: Int32Array,
  uint: Uint32Array,
  long: BigInt64Array,
  ulong: BigUint64Array,
  float: Float32Array,
  double: Float64Array,
};

export const SCALAR_NAMES = Object.keys(SCALARS);

/** The bytes of `value` as the C type `type`. An integer type takes only what it holds exactly. */
export function encodeScalar(name: string, type: string, value: unknown): NodeJS.TypedArray {
  const Kind = SCALARS[type as keyof typeof SCALARS];
  const isNumeric = typeof value === "number" || typeof value === "bigint" || typeof value === "boolean";
  if (isNumeric && (type === "float" || type === "double")) return (Kind as Float64ArrayConstructor).of(Number(value));
  if (isNumeric && Number.isInteger(Number(value))) {
    const encoded = type.endsWith("long")
      ? (Kind as BigInt64ArrayConstructor).of(BigInt(value))
      : (Kind as Int32ArrayConstructor).of(Number(value));
    if (BigInt(encoded[0]!) === BigInt(value)) return encoded;
  }
  throw new ArgumentError(`${name} must be a number that fits the type ${type}; got ${show(value)}`);
}
