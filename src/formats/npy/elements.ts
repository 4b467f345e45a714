import { bytesOf, type TypedArray } from "../../../actors/base/typed-array";
import { fill, openBytes } from "../byte-source";
import { FormatError } from "../errors";
import { kindOf, type NpyHeader } from "./header";

/** Local. `count` elements from number `first`, in the file's order and kind and in this machine's byte order. */
export function readElements(header: NpyHeader, first: number, count: number): TypedArray {
  const kind = kindOf(header);
  const size = kind.BYTES_PER_ELEMENT;
  const elements = new kind(count);
  using source = openBytes(header, header.start + first * size, Infinity);
  if (fill(source, bytesOf(elements)) < count * size) {
    throw new FormatError(
      header.path,
      undefined,
      `the file ends before the shape (${header.shape.join(", ")}) is full`,
    );
  }
  // Reading a packed file to its end checks its checksum.
  if (first + count === header.shape.reduce((a, b) => a * b, 1)) source.read(new Uint8Array(1));
  if (header.bigEndian && size > 1) {
    Buffer.from(elements.buffer)[size === 2 ? "swap16" : size === 4 ? "swap32" : "swap64"]();
  }
  return elements;
}
