// The GAP suite's binary graphs: a byte that says "directed", two 64-bit counts (edge ends, vertices), 64-bit offsets,
// and 32-bit targets. In a .wsg file each target is followed by its weight.
import { appendFileSync } from "node:fs";

const HEADER_BYTES = 17;

export function writeRows(path, offsets, entries) {
  const counts = BigInt64Array.of(BigInt(offsets.at(-1)), BigInt(offsets.length - 1));
  for (const part of [Uint8Array.of(0), counts, BigInt64Array.from(offsets, BigInt), entries])
    appendFileSync(path, part);
}

export async function readRows(path) {
  const part = (from, to) => Bun.file(path).slice(from, to).arrayBuffer();
  const n = Number(new BigInt64Array(await part(1, HEADER_BYTES))[1]);
  const end = HEADER_BYTES + 8 * (n + 1);
  return {
    n,
    offsets: Int32Array.from(new BigInt64Array(await part(HEADER_BYTES, end)), Number),
    targets: new Int32Array(await part(end)),
  };
}
