// Parquet's 64-bit integers to and from numbers. They move as halves, since making a bigint of each is ten times slower.
import { type Slices, viewOf } from "../../kernels/slices";
import type { Stored } from "./encodings";
import { floorDivide } from "./spelling";

const HALF = 2 ** 32;
const JULIAN_DAY_OF_1970 = 2_440_588n;

/** Undefined unless every value is a safe integer. */
export function safeNumbers(stored: Int32Array | BigInt64Array, unsigned: boolean): Float64Array | undefined {
  if (stored instanceof Int32Array) {
    return new Float64Array(unsigned ? new Uint32Array(stored.buffer, stored.byteOffset, stored.length) : stored);
  }
  const halves = new Int32Array(stored.buffer, stored.byteOffset, 2 * stored.length);
  const least = unsigned ? 0 : Number.MIN_SAFE_INTEGER;
  const values = new Float64Array(stored.length);
  for (let index = 0; index < values.length; index++) {
    const value = halves[2 * index + 1]! * HALF + (halves[2 * index]! >>> 0);
    if (value < least || value > Number.MAX_SAFE_INTEGER) return undefined;
    values[index] = value;
  }
  return values;
}

/** The values are safe integers. */
export function toInt64(values: Float64Array): BigInt64Array {
  const halves = new Int32Array(2 * values.length);
  for (let index = 0; index < values.length; index++) {
    halves[2 * index] = values[index]!;
    halves[2 * index + 1] = Math.floor(values[index]! / HALF);
  }
  return new BigInt64Array(halves.buffer);
}

export function eachSlice<Result>({ bytes, bounds }: Slices, convert: (slice: Uint8Array) => Result): Result[] {
  return Array.from({ length: bounds.length / 2 }, (_, index) =>
    convert(bytes.subarray(bounds[2 * index], bounds[2 * index + 1])),
  );
}

/** Integers of 32 or 64 bits, or of any length in big-endian two's complement, as decimals are stored. */
export function bigintsOf(stored: Stored, unsigned: boolean): bigint[] {
  if ("bounds" in stored) {
    return eachSlice(stored, (slice) => BigInt.asIntN(8 * slice.length, BigInt(`0x0${slice.toHex()}`)));
  }
  const bits = 8 * stored.BYTES_PER_ELEMENT;
  return Array.from(stored as Iterable<number | bigint>, (value) =>
    unsigned ? BigInt.asUintN(bits, BigInt(value)) : BigInt(value),
  );
}

/** Nanoseconds since 1970, from those within a Julian day. Spark's microseconds wrap around for far years. */
export function nanosecondsOfInt96(slice: Uint8Array): bigint {
  const view = viewOf(slice);
  const nanoseconds = view.getBigInt64(0, true);
  const micros = floorDivide(nanoseconds, 1000n);
  const total = (BigInt(view.getInt32(8, true)) - JULIAN_DAY_OF_1970) * 86_400_000_000n + micros;
  return (BigInt.asIntN(64, total) - micros) * 1000n + nanoseconds;
}
