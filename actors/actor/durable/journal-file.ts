import {
  closeSync,
  existsSync,
  fdatasync,
  fdatasyncSync,
  fstatSync,
  fsyncSync,
  ftruncateSync,
  openSync,
} from "node:fs";
import { promisify } from "node:util";
import { commitFile, writeAll } from "../../store/disk";
import { StorageError } from "../../store/errors";
import { fileHeader, MARK_BYTES, parseRecord, type StateRecord, sizeOf, writeRecord } from "./records";
import { type Place, readAt, recover } from "./recovery";

const forceAside = promisify(fdatasync);

/** While flushes take less than this many milliseconds, waiting for one costs the host less than handing it to a thread. */
const QUICK_FLUSH = 1;
const QUICK_BYTES = 2 ** 17;

/** One file of records, which only grows. */
export class JournalFile {
  readonly places: Map<string, Place>;
  length: number;
  /** How many bytes the last records of all names take. */
  liveBytes = 0;
  path: string;
  readonly #descriptor: number;
  readonly #mark: Buffer;
  /** A failed write may have left bytes behind `length`. */
  #hasDebris = false;
  /** A running mean, in milliseconds. */
  #flushTime = QUICK_FLUSH;

  /** Makes the file if there is none. */
  constructor(path: string) {
    if (!existsSync(path)) commitFile(path, fileHeader(crypto.getRandomValues(new Uint8Array(MARK_BYTES))));
    this.path = path;
    this.#descriptor = openSync(path, "r+");
    try {
      const { size } = fstatSync(this.#descriptor);
      ({ mark: this.#mark, places: this.places, end: this.length } = recover(this.#descriptor, size, path));
      if (this.length < size) {
        console.warn(
          `paragang: ${path} ended in ${size - this.length} bytes of an unfinished write, which are dropped`,
        );
        ftruncateSync(this.#descriptor, this.length);
      }
      // A killed host may have written records without flushing them. Flush now, before any answer depends on them.
      fsyncSync(this.#descriptor);
    } catch (error) {
      closeSync(this.#descriptor);
      throw error;
    }
    for (const { size } of this.places.values()) this.liveBytes += size;
  }

  read(name: string): StateRecord | undefined {
    const place = this.places.get(name);
    if (place === undefined) return undefined;
    const record = parseRecord(readAt(this.#descriptor, place.at, place.size), this.#mark);
    if (record !== undefined) return record;
    throw new StorageError("damaged", `${this.path} is damaged at byte ${place.at}, in the state of "${name}"`);
  }

  /** Resolves once the records are on disk. If it rejects, they do not count. Only one call may be under way. */
  async append(records: readonly StateRecord[]): Promise<void> {
    const bytes = Buffer.allocUnsafe(records.reduce((size, record) => size + sizeOf(record), 0));
    let end = 0;
    const ends = records.map((record) => {
      end = writeRecord(bytes, end, record, this.#mark, this.length);
      return end;
    });
    if (this.#hasDebris) ftruncateSync(this.#descriptor, this.length);
    this.#hasDebris = true;
    writeAll(this.#descriptor, bytes, this.length);
    await this.#force(bytes.length);
    this.#hasDebris = false;
    for (const [index, { name, state }] of records.entries()) {
      const start = ends[index - 1] ?? 0;
      const size = state.length > 0 ? ends[index]! - start : 0;
      this.liveBytes += size - (this.places.get(name)?.size ?? 0);
      if (size > 0) this.places.set(name, { at: this.length + start, size });
      else this.places.delete(name);
    }
    this.length += bytes.length;
  }

  async #force(bytes: number): Promise<void> {
    const began = performance.now();
    if (this.#flushTime < QUICK_FLUSH && bytes < QUICK_BYTES) fdatasyncSync(this.#descriptor);
    else await forceAside(this.#descriptor);
    this.#flushTime += (performance.now() - began - this.#flushTime) / 8;
  }

  /** Appends a record that vouches for all before it, so that damage to the last write is not taken for a crash. */
  seal(): Promise<void> {
    return this.append([{ name: "", type: "", version: 0, state: new Uint8Array() }]);
  }

  close(): void {
    closeSync(this.#descriptor);
  }
}
