import { onWholeHugePages } from "../base/machine/pages";
import { bytesOf } from "../base/typed-array";

export type Binary = ArrayBufferView | ArrayBuffer;

/** A kind of binary data is its index here. */
const CLASSES = [
  Uint8Array,
  Int8Array,
  Uint8ClampedArray,
  Int16Array,
  Uint16Array,
  Int32Array,
  Uint32Array,
  Float16Array,
  Float32Array,
  Float64Array,
  BigInt64Array,
  BigUint64Array,
  Buffer,
  DataView,
  ArrayBuffer,
] as const;

const KINDS = new Map<unknown, number>(CLASSES.map((type, kind) => [type.prototype, kind]));

/** Undefined for anything but the exact built-in classes. */
export function binaryKind(value: object): number | undefined {
  return KINDS.get(Object.getPrototypeOf(value));
}

export function binaryBytes(binary: Binary): Uint8Array {
  return binary instanceof ArrayBuffer ? new Uint8Array(binary) : bytesOf(binary);
}

/** Below this size the engine allocates a typed array fastest by itself; above it, zeroing is what costs. */
const UNZEROED_FROM = 4096;
/** From this size, the first touch of new memory costs several times as much as filling it. */
const LARGE = 2 ** 20;
const MOST_SPARES = 2;
const MOST_SPARE_BYTES = 2 ** 23;

// Memory that holds nothing of value: simulated locations may share it.
const spares: ArrayBuffer[] = [];

/** New binary data with memory of its own, which the caller must fill. */
export function allocateBinary(kind: number, byteLength: number): Binary {
  const type = CLASSES[kind]!;
  if (type === ArrayBuffer) return new ArrayBuffer(byteLength);
  if (type === DataView) return new DataView(new ArrayBuffer(byteLength));
  if (type === Buffer) return Buffer.allocUnsafeSlow(byteLength);
  const array = type as Float64ArrayConstructor;
  if (byteLength < UNZEROED_FROM) return new array(byteLength / array.BYTES_PER_ELEMENT);
  if (byteLength < LARGE) return new array(Buffer.allocUnsafeSlow(byteLength).buffer);
  const at = spares.findIndex((spare) => spare.byteLength === byteLength);
  if (at >= 0) return new array(spares.splice(at, 1)[0]!);
  return new array(onWholeHugePages(Buffer.allocUnsafeSlow(byteLength)).buffer);
}

/** Takes back an array from `allocateBinary` that nothing refers to any more, for the next one of its size. */
export function recycleBinary(array: ArrayBufferView): void {
  if (array.byteLength < LARGE || array.byteLength > MOST_SPARE_BYTES || binaryKind(array) === undefined) return;
  if (spares.push(array.buffer as ArrayBuffer) > MOST_SPARES) spares.shift();
}

export function cloneBinary<Data extends Binary>(binary: Data): Data {
  const clone = allocateBinary(binaryKind(binary)!, binary.byteLength);
  binaryBytes(clone).set(binaryBytes(binary));
  return clone as Data;
}
