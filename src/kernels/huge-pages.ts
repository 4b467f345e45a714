import { ptr } from "bun:ffi";
import { tryLibc } from "../../actors/base/machine/libc";
import type { TypedArray } from "../../actors/base/typed-array";

const MADV_HUGEPAGE = 14;
const HUGE_PAGE_BYTES = 2 ** 21;

let libc: ReturnType<typeof open> | null = null;
const open = () =>
  process.platform === "linux" ? tryLibc({ madvise: { args: ["ptr", "u64", "i32"], returns: "i32" } }) : undefined;

/** Asks Linux to back a large new array with huge pages, which are quicker to touch first and to stream through. Only a hint. */
export function preferHugePages(values: TypedArray): void {
  if (values.byteLength < 2 * HUGE_PAGE_BYTES) return;
  if (libc === null) libc = open();
  const address = ptr(values as Uint8Array);
  const start = Math.ceil(address / HUGE_PAGE_BYTES) * HUGE_PAGE_BYTES;
  const end = Math.floor((address + values.byteLength) / HUGE_PAGE_BYTES) * HUGE_PAGE_BYTES;
  libc?.madvise(start as typeof address, end - start, MADV_HUGEPAGE);
}
