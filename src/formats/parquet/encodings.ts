import type { Encoding, SchemaElement } from "hyparquet";
import { deltaBinaryUnpack } from "hyparquet/src/delta.js";
import { allocateBytes, type Slices, viewOf } from "../../kernels/slices";
import { readHybrid } from "./hybrid";

/** A page's values as stored, without nulls. Booleans are 0 and 1, and INT96 is twelve bytes. */
export type Stored = Int32Array | BigInt64Array | Float32Array | Float64Array | Slices;

const NUMBERS = { INT32: Int32Array, INT64: BigInt64Array, FLOAT: Float32Array, DOUBLE: Float64Array };
const LINE_FEEDS = 0x0a0a0a0a;

/** `count` values in any encoding but the dictionary's. The result may share `bytes`, and change them. */
export function decodeValues(bytes: Uint8Array, encoding: Encoding, count: number, element: SchemaElement): Stored {
  const { type } = element;
  if (count === 0 || encoding === "PLAIN") return plain(bytes, count, element);
  if (encoding === "BYTE_STREAM_SPLIT") return plain(interleave(bytes, count), count, element);
  if (encoding === "RLE" && type === "BOOLEAN") return readHybrid(bytes.subarray(4), 1, count, 2);
  const reader = { view: viewOf(bytes), offset: 0 };
  const deltas = <Values extends Int32Array | BigInt64Array>(values: Values) => {
    deltaBinaryUnpack(reader, count, values);
    return values;
  };
  if (encoding === "DELTA_BINARY_PACKED" && (type === "INT32" || type === "INT64"))
    return deltas(new NUMBERS[type](count));
  if ((encoding === "DELTA_BYTE_ARRAY" || encoding === "DELTA_LENGTH_BYTE_ARRAY") && type?.endsWith("BYTE_ARRAY")) {
    const prefixes = encoding === "DELTA_BYTE_ARRAY" ? deltas(new Int32Array(count)) : new Int32Array(count);
    const suffixes = deltas(new Int32Array(count));
    return joinPrefixes(prefixes, suffixes, bytes.subarray(reader.offset));
  }
  throw new Error(`the encoding ${encoding ?? "that it uses"} is not supported for ${type}`);
}

function front(bytes: Uint8Array, length: number): Uint8Array {
  if (length <= bytes.length) return bytes.subarray(0, length);
  throw new Error("a page ends before its values do");
}

function plain(bytes: Uint8Array, count: number, { type, type_length }: SchemaElement): Stored {
  if (type === "BYTE_ARRAY") return lengthPrefixed(front(bytes, Math.max(bytes.length, 4 * count)), count);
  if (type === "BOOLEAN") {
    const bits = front(bytes, Math.ceil(count / 8));
    return new Int32Array(count).map((_, index) => (bits[index >> 3]! >> (index & 7)) & 1);
  }
  if (type === "FIXED_LEN_BYTE_ARRAY" || type === "INT96") {
    const width = type === "INT96" ? 12 : (type_length ?? 0);
    if (width < 1) throw new Error("a fixed length is missing");
    return {
      bytes: front(bytes, count * width),
      bounds: new Int32Array(2 * count).map((_, at) => ((at + 1) >> 1) * width),
    };
  }
  const kind = NUMBERS[type!];
  const used = front(bytes, count * kind.BYTES_PER_ELEMENT);
  const aligned = used.byteOffset % kind.BYTES_PER_ELEMENT === 0 ? used : used.slice();
  return new kind(aligned.buffer as ArrayBuffer, aligned.byteOffset, count);
}

/** The strings stay in place. Their lengths become line feeds, so that the page can be checked as one UTF-8 text. */
function lengthPrefixed(bytes: Uint8Array, count: number): Slices {
  const view = viewOf(bytes);
  const bounds = new Int32Array(2 * count);
  let at = 0;
  for (let index = 0; index < bounds.length; index += 2) {
    const length = view.getUint32(at, true);
    view.setUint32(at, LINE_FEEDS);
    bounds[index] = at + 4;
    at += 4 + length;
    bounds[index + 1] = at;
  }
  return { bytes: front(bytes, at), bounds };
}

/** From all first bytes, then all second bytes, and so on. */
function interleave(bytes: Uint8Array, count: number): Uint8Array {
  const width = Math.floor(bytes.length / count);
  const joined = allocateBytes(count * width);
  for (let byte = 0, from = 0; byte < width; byte++) {
    for (let to = byte; to < joined.length; to += width) joined[to] = bytes[from++]!;
  }
  return joined;
}

/** Each string is the start of the one before it, and then bytes of its own. A line feed follows each. */
function joinPrefixes(prefixes: Int32Array, suffixes: Int32Array, own: Uint8Array): Slices {
  const bounds = new Int32Array(2 * prefixes.length);
  let [total, used, previous] = [0, 0, 0];
  for (let index = 0; index < prefixes.length; index++) {
    const [prefix, suffix] = [prefixes[index]!, suffixes[index]!];
    used += suffix;
    if (prefix < 0 || prefix > previous || suffix < 0 || used > own.length)
      throw new Error("a string's length is wrong");
    previous = prefix + suffix;
    bounds[2 * index] = total;
    bounds[2 * index + 1] = total + previous;
    total += previous + 1;
  }
  if (total >= 2 ** 31) throw new Error("a page holds more than 2 GB");
  const bytes = allocateBytes(total);
  for (let index = 0, read = 0, write = 0; index < prefixes.length; index++) {
    for (let from = bounds[2 * index - 2] ?? 0, left = prefixes[index]!; left > 0; left--)
      bytes[write++] = bytes[from++]!;
    for (let left = suffixes[index]!; left > 0; left--) bytes[write++] = own[read++]!;
    bytes[write++] = 10;
  }
  return { bytes, bounds };
}
