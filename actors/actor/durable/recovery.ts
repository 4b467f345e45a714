import { readSync } from "node:fs";
import { StorageError } from "../../store/errors";
import { claimedSize, FILE_HEADER, MARK_BYTES, markOf, parseRecord, RECORD_HEADER } from "./records";

const WINDOW = 2 ** 20;

/** Where an actor's last record is. */
export interface Place {
  readonly at: number;
  readonly size: number;
}

/** Fewer bytes where the file ends sooner. */
export function readAt(descriptor: number, at: number, size: number): Buffer {
  const bytes = Buffer.allocUnsafe(size);
  let done = 0;
  for (let got = -1; got !== 0 && done < size; done += got) {
    got = readSync(descriptor, bytes, done, size - done, at + done);
  }
  return bytes.subarray(0, done);
}

/**
 * Reads a journal of `length` bytes, and finds the last record of each name. `end` is where its sound records end. What
 * follows can only be a write that a crash cut short, since any later write would have vouched for it.
 */
export function recover(descriptor: number, length: number, path: string) {
  let [window, windowAt] = [readAt(descriptor, 0, FILE_HEADER), 0];
  const bytesAt = (at: number, size: number) => {
    if (at < windowAt || at + size > windowAt + window.length) {
      [window, windowAt] = [readAt(descriptor, at, Math.max(size, WINDOW)), at];
    }
    return window.subarray(at - windowAt, at - windowAt + size);
  };
  const mark = markOf(window, path);
  const recordAt = (at: number) => {
    const size = claimedSize(bytesAt(at, RECORD_HEADER), mark);
    const record = size === undefined || at + size > length ? undefined : parseRecord(bytesAt(at, size), mark);
    return record && { record, size: size! };
  };

  const places = new Map<string, Place>();
  let end = FILE_HEADER;
  for (let found = recordAt(end); found !== undefined; found = recordAt(end)) {
    if (found.record.state.length > 0) places.set(found.record.name, { at: end, size: found.size });
    else places.delete(found.record.name);
    end += found.size;
  }
  for (let at = end + 1; at < length; at++) {
    const offset = bytesAt(at, Math.min(WINDOW / 2, length - at)).indexOf(mark);
    at += offset < 0 ? WINDOW / 2 - MARK_BYTES : offset;
    if (offset < 0 || (recordAt(at)?.record.forced ?? 0) <= end) continue;
    throw new StorageError(
      "damaged",
      `${path} is damaged at byte ${end}, in states that were safely saved. Restore it from a copy; or, to go on ` +
        `from the states saved before that point, keep a copy and truncate the file to ${end} bytes`,
    );
  }
  return { mark, places, end };
}
