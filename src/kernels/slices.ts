import { allocateToFill } from "./allocate";
import { nativeSlices } from "./slices-native";

/** Many byte strings in one buffer. String `i` is `bytes[bounds[2i] .. bounds[2i + 1])`; they ascend and do not overlap. */
export interface Slices {
  readonly bytes: Uint8Array;
  readonly bounds: Int32Array;
}

const LINE_FEED = 10;
/** A native copy costs as much to call as a loop takes for this many bytes. */
const NATIVE_COPY_BYTES = 20;
/** A source up to this size is likely to be in the cache. */
const CACHED_BYTES = 1 << 20;
const SHARED_TEXT_BYTES = 256;

export const viewOf = (bytes: Uint8Array): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

export const bufferOf = (bytes: Uint8Array): Buffer => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);

/** Plain bytes that are not cleared first. */
export function allocateBytes(length: number): Uint8Array {
  const buffer = Buffer.allocUnsafeSlow(length);
  return new Uint8Array(buffer.buffer, buffer.byteOffset, length);
}

/** The strings in UTF-8, each followed by a line feed. Undefined if one holds half a surrogate pair. */
export function encodeStrings(strings: readonly string[]): Slices | undefined {
  // One native join and encode is several times faster than visiting each string's characters.
  const text = `${strings.join("\n")}\n`;
  const encoded = Buffer.from(text);
  const isAscii = encoded.length === text.length;
  if (!isAscii && !text.isWellFormed()) return undefined;
  const bounds = new Int32Array(2 * strings.length);
  for (let i = 0, at = 0; i < strings.length; i++, at++) {
    bounds[2 * i] = at;
    at += isAscii ? strings[i]!.length : Buffer.byteLength(strings[i]!);
    bounds[2 * i + 1] = at;
  }
  return { bytes: new Uint8Array(encoded.buffer, encoded.byteOffset, encoded.length), bounds };
}

/** Short ASCII strings are cut from a few decoded together, as a substring keeps all of its text alive. */
export function decodeStrings({ bytes, bounds }: Slices): string[] {
  const buffer = bufferOf(bytes);
  const strings = new Array<string>(bounds.length >> 1);
  for (let i = 0; i < bounds.length; ) {
    const start = bounds[i]!;
    let next = i + 2;
    while (next < bounds.length && bounds[next + 1]! - start <= SHARED_TEXT_BYTES) next += 2;
    const end = bounds[next - 1]!;
    const text = buffer.toString("utf8", start, end);
    if (text.length === end - start || next === i + 2) {
      for (; i < next; i += 2) strings[i >> 1] = text.substring(bounds[i]! - start, bounds[i + 1]! - start);
    } else for (; i < next; i += 2) strings[i >> 1] = buffer.toString("utf8", bounds[i], bounds[i + 1]);
  }
  return strings;
}

/** The lines of text that ends in a line feed, without those. */
export function findLines(bytes: Uint8Array): Slices {
  const native = nativeSlices(bytes.length);
  if (native !== undefined) {
    const bounds = new Int32Array(2 * native.find_lines(bytes, bytes.length, null));
    native.find_lines(bytes, bytes.length, bounds);
    return { bytes, bounds };
  }
  const text = bufferOf(bytes);
  const bounds: number[] = [];
  for (let start = 0; start < text.length; start = bounds.at(-1)! + 1)
    bounds.push(start, text.indexOf(LINE_FEED, start));
  return { bytes, bounds: new Int32Array(bounds) };
}

/** Strings `from..to`, sharing the bytes. */
export function rangeOfSlices({ bytes, bounds }: Slices, from: number, to: number): Slices {
  const part = bounds.slice(2 * from, 2 * to);
  const start = part[0] ?? 0;
  const end = bounds[2 * to] ?? bytes.length;
  for (let i = 0; i < part.length; i++) part[i]! -= start;
  return { bytes: bytes.subarray(start, end), bounds: part };
}

export function concatSlices(parts: readonly Slices[]): Slices {
  const bytes = allocateToFill(
    Uint8Array,
    parts.reduce((sum, part) => sum + part.bytes.length, 0),
  );
  const bounds = allocateToFill(
    Int32Array,
    parts.reduce((sum, part) => sum + part.bounds.length, 0),
  );
  let offset = 0;
  let filled = 0;
  for (const part of parts) {
    bytes.set(part.bytes, offset);
    for (let i = 0; i < part.bounds.length; i++) bounds[filled++] = part.bounds[i]! + offset;
    offset += part.bytes.length;
  }
  return { bytes, bounds };
}

/** Copies the strings at `indices` into a new buffer, with a line feed after each unless `gap` is 0. */
export function gatherSlices(source: Slices, indices: Int32Array, gap: 0 | 1 = 1): Slices {
  const bounds = new Int32Array(2 * indices.length);
  const starts = new Int32Array(indices.length);
  const native = nativeSlices(16 * indices.length);
  if (native !== undefined) {
    const bytes = allocateBytes(native.measure(source.bounds, indices, indices.length, gap, starts, bounds));
    native.gather(source.bytes, source.bytes.length, starts, bounds, indices.length, gap, bytes, bytes.length);
    return { bytes, bounds };
  }
  let total = 0;
  for (let i = 0; i < indices.length; i++) {
    starts[i] = source.bounds[2 * indices[i]!]!;
    bounds[2 * i] = total;
    total += source.bounds[2 * indices[i]! + 1]! - starts[i]!;
    bounds[2 * i + 1] = total;
    total += gap;
  }
  const bytes = allocateBytes(total);
  const from = bufferOf(source.bytes);
  const to = bufferOf(bytes);
  if (from.length > CACHED_BYTES) {
    // Copying each string's ends first lets the cache misses overlap: 97 ns a random record of 100 bytes, not 250.
    for (let i = 0; i < starts.length; i++) {
      const write = bounds[2 * i]!;
      const last = bounds[2 * i + 1]! - 1 - write;
      if (last < 0) continue;
      to[write] = from[starts[i]!]!;
      to[write + (last >> 1)] = from[starts[i]! + (last >> 1)]!;
      to[write + last] = from[starts[i]! + last]!;
    }
  }
  for (let i = 0; i < starts.length; i++) {
    let read = starts[i]!;
    let write = bounds[2 * i]!;
    const end = bounds[2 * i + 1]!;
    if (end - write > NATIVE_COPY_BYTES) from.copy(to, write, read, read + end - write);
    else while (write < end) to[write++] = from[read++]!;
    if (gap === 1) to[end] = LINE_FEED;
  }
  return { bytes, bounds };
}

/** The strings one after another, as lines if `gap` is 1. Copies nothing if they already lie that way. */
export function joinSlices(slices: Slices, gap: 0 | 1): Uint8Array {
  const { bytes, bounds } = slices;
  let next = 0;
  let i = 0;
  for (; i < bounds.length && bounds[i] === next && (gap === 0 || bytes[bounds[i + 1]!] === LINE_FEED); i += 2) {
    next = bounds[i + 1]! + gap;
  }
  if (i === bounds.length) return bytes.subarray(0, next);
  return gatherSlices(slices, identityOrder(bounds.length / 2), gap).bytes;
}

export function identityOrder(length: number): Int32Array {
  const order = allocateToFill(Int32Array, length);
  for (let i = 0; i < length; i++) order[i] = i;
  return order;
}
