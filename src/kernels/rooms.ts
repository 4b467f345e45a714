/** Working memory that is borrowed and given back, as first touching new memory costs more than several copies of it. */
import { ptr } from "bun:ffi";
import { allocateToFill } from "./allocate";

/** The rooms that were given back last are held up to this total. The garbage collector may take the others. */
const MOST_BYTES_HELD = 24 * 2 ** 20;
const MOST_SPARES = 128;
const CACHE_LINE = 64;

// Memory that holds nothing of value between uses: simulated locations may share it.
const spares: { readonly room: WeakRef<Uint8Array>; readonly bytes: number; held: Uint8Array | undefined }[] = [];

/** At least `bytes` bytes from the start of a cache line, which may hold anything. */
export function takeRoom(bytes: number): Uint8Array {
  const at = spares.findLastIndex((spare) => spare.bytes >= bytes && spare.bytes <= 2 * bytes);
  if (at >= 0) return spares.splice(at, 1)[0]!.room.deref() ?? takeRoom(bytes);
  const space = allocateToFill(Uint8Array, bytes + CACHE_LINE);
  // A small array moves when it is first asked for its buffer, so that comes before its address.
  const { buffer, byteOffset } = space;
  return new Uint8Array(buffer, byteOffset + CACHE_LINE - (ptr(space) % CACHE_LINE), bytes);
}

/** Nothing may still read or write the room. One that is not given back is collected like any array. */
export function giveBack(room: Uint8Array): void {
  if (spares.length === MOST_SPARES) spares.shift();
  const bytes = room.length;
  spares.push({ room: new WeakRef(room), bytes, held: room });
  let left = MOST_BYTES_HELD;
  for (let at = spares.length - 1; at >= 0; at--) {
    const spare = spares[at]!;
    if (spare.bytes > left) spare.held = undefined;
    else if (spare.held !== undefined) left -= spare.bytes;
  }
}
