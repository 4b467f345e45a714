import type { TypedArray } from "../../../actors/base/typed-array";
import { readBytes, type StoredFile } from "../byte-source";
import { FormatError, quote } from "../errors";
import { headOf, kindOfHead } from "../sources/file-kinds";

export interface TypedArrayKind {
  new (length: number): TypedArray;
  readonly BYTES_PER_ELEMENT: number;
  readonly name: string;
}

/** NumPy's kind letter and size. The first name of a class is the one written. */
const DTYPES: [string, TypedArrayKind][] = [
  ["f8", Float64Array],
  ["f4", Float32Array],
  ["f2", Float16Array],
  ["i8", BigInt64Array],
  ["i4", Int32Array],
  ["i2", Int16Array],
  ["i1", Int8Array],
  ["u8", BigUint64Array],
  ["u4", Uint32Array],
  ["u2", Uint16Array],
  ["u1", Uint8Array],
  ["b1", Uint8Array],
  ["u1", Uint8ClampedArray],
];

const MAGIC = "\x93NUMPY";
const MAX_HEADER_BYTES = 1 << 16;

/** Plain data, so that one location can read it for all. */
export interface NpyHeader extends StoredFile {
  readonly dtype: string;
  readonly bigEndian: boolean;
  /** Whether the first index varies fastest. */
  readonly fortranOrder: boolean;
  readonly shape: readonly number[];
  /** The offset of the first element. */
  readonly start: number;
}

export function kindOf(header: NpyHeader): TypedArrayKind {
  return DTYPES.find(([dtype]) => dtype === header.dtype)![1];
}

/** Local. Whether the file starts with the mark of NumPy's format. */
export function isNpy(file: StoredFile): boolean {
  return headOf(file).startsWith(MAGIC);
}

/** Local. Reads a header of version 1, 2 or 3, and checks that the file holds as much data as it declares. */
export function readNpyHeader(file: StoredFile): NpyHeader {
  const refuse = (reason: string) => new FormatError(file.path, undefined, reason);
  const front = readBytes(file, 0, MAX_HEADER_BYTES);
  if (front.toString("latin1", 0, 2) === "PK") throw refuse("it is a zip archive, such as .npz; save with numpy.save");
  if (front.length < 12 || front.toString("latin1", 0, 6) !== MAGIC) {
    const kind = isNpy(file) ? undefined : kindOfHead(headOf(file));
    throw refuse(kind === undefined ? "it is not a .npy file" : `the file is ${kind}`);
  }
  const version = front[6]!;
  if (version < 1 || version > 3) throw refuse(`.npy version ${version} is not supported; 1 to 3 are`);
  const textStart = version === 1 ? 10 : 12;
  const start = textStart + (version === 1 ? front.readUInt16LE(8) : front.readUInt32LE(8));
  if (start > front.length) throw refuse("its header is cut short, or longer than 64 KB");

  const text = front.toString("latin1", textStart, start);
  const descr = /["']descr["']\s*:\s*(?:["']([^"']*)["']|\[)/.exec(text);
  const order = /["']fortran_order["']\s*:\s*(True|False)/.exec(text);
  const sizes = /["']shape["']\s*:\s*\(\s*((?:\d+L?\s*,\s*)*(?:\d+L?\s*)?)\)/.exec(text);
  if (descr === null || order === null || sizes === null) throw refuse(`its header is malformed: ${quote(text)}`);
  const dtype = descr[1]?.replace(/^[<>|=]/, "") ?? "";
  if (!DTYPES.some(([name]) => name === dtype)) {
    const found = descr[1] === undefined ? "a structured dtype" : `the dtype ${quote(descr[1])}`;
    throw refuse(`it has ${found}; only booleans, integers and floats of up to 64 bits are supported`);
  }

  const shape = (sizes[1]!.match(/\d+/g) ?? []).map(Number);
  const bigEndian = descr[1]!.startsWith(">");
  const header = { ...file, dtype, bigEndian, fortranOrder: order[1] === "True", shape, start };
  const needed = shape.reduce((bytes, size) => bytes * size, kindOf(header).BYTES_PER_ELEMENT);
  const held = file.packing ? needed : file.size - start;
  if (held !== needed)
    throw refuse(`the shape (${shape.join(", ")}) takes ${needed} bytes, but the file holds ${held}`);
  return header;
}

/** The header of version 1 for little-endian elements in row-major order, padded to 64 bytes as NumPy pads it. */
export function formatNpyHeader(kind: TypedArrayKind, shape: readonly number[]): Buffer {
  const dtype = DTYPES.find(([, each]) => each === kind || kind.prototype instanceof each)![0];
  const descr = `${kind.BYTES_PER_ELEMENT === 1 ? "|" : "<"}${dtype}`;
  const sizes = shape.length === 1 ? `${shape[0]},` : shape.join(", ");
  const text = `${MAGIC}\x01\x00??{'descr': '${descr}', 'fortran_order': False, 'shape': (${sizes}), }`;
  const bytes = Buffer.from(`${text.padEnd(Math.ceil((text.length + 1) / 64) * 64 - 1)}\n`, "latin1");
  bytes.writeUInt16LE(bytes.length - 10, 8);
  return bytes;
}
