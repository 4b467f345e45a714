import { populatePages } from "../../actors/base/machine/pages";

/** Below this, the system call costs more than the faults that it saves. */
const WORTHWHILE_BYTES = 2048;

/** Readies the memory of a new array that is about to be filled. Its contents stay as they are. */
export function prefault(values: Float64Array): void {
  if (values.byteLength >= WORTHWHILE_BYTES) populatePages(values);
}
