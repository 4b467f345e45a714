import { viewOf } from "../../kernels/slices";
import { nativePages } from "./native";
import type { Allocate } from "./scratch";

/** Copies go by words, and may write this far past their end. */
const SLACK_BYTES = 16;
const NATIVE_COPY_BYTES = 64;

/**
 * Unpacks a Snappy block of `length` bytes. Most Parquet files use it, and hyparquet's decoder, which copies a byte
 * at a time, took the largest share of reading them.
 */
export function unpackSnappy(input: Uint8Array, length: number, allocate: Allocate): Uint8Array {
  const output = allocate(length + SLACK_BYTES);
  if (input.length > 0 && nativePages(length)?.snappy(input, input.length, output, length) === length)
    return output.subarray(0, length);
  const from = viewOf(input);
  const to = viewOf(output);
  let read = 0;
  let written = 0;
  // The block starts with its length, which the page's header has given already.
  while (input[read++]! >= 0x80);
  while (read < input.length) {
    const tag = input[read++]!;
    let count = (tag >> 2) + 1;
    if ((tag & 3) === 0) {
      if (count > 60) {
        const lengthBytes = count - 60;
        count = 1;
        for (let shift = 0; shift < 8 * lengthBytes; shift += 8) count += from.getUint8(read++) << shift;
      }
      if (count < 1 || count > input.length - read || count > length - written)
        throw new Error("a Snappy literal is too long");
      if (count > NATIVE_COPY_BYTES || read + count + 4 > input.length)
        output.set(input.subarray(read, read + count), written);
      else for (let at = 0; at < count; at += 4) to.setInt32(written + at, from.getInt32(read + at, true), true);
      read += count;
    } else {
      let distance: number;
      if ((tag & 3) === 1) {
        count = ((tag >> 2) & 7) + 4;
        distance = ((tag >> 5) << 8) | from.getUint8(read++);
      } else {
        distance = (tag & 3) === 2 ? from.getUint16(read, true) : from.getInt32(read, true);
        read += (tag & 3) === 2 ? 2 : 4;
      }
      if (distance < 1 || distance > written || count > length - written)
        throw new Error("a Snappy match lies outside its block");
      const source = written - distance;
      if (distance < 4) for (let at = 0; at < count; at++) output[written + at] = output[source + at]!;
      else {
        to.setInt32(written, to.getInt32(source, true), true);
        to.setInt32(written + 4, to.getInt32(source + 4, true), true);
        for (let at = 8; at < count; at += 4) to.setInt32(written + at, to.getInt32(source + at, true), true);
      }
    }
    written += count;
  }
  return output.subarray(0, written);
}
