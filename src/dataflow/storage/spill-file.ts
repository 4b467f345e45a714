import { closeSync, mkdirSync, openSync, readSync, unlinkSync, writeSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { formatBytes, parseBytes } from "../../../actors/base/bytes";
import { SpillError } from "../errors";

/** Space is given out in multiples of this, which bounds how finely the file fragments. */
const GRAIN = 512;

export interface Extent {
  offset: number;
  length: number;
}

export function spillSettings(): { folder: string; limit: number } {
  const limit = process.env["PARAGANG_SPILL_LIMIT"];
  return {
    folder: process.env["PARAGANG_SPILL_DIR"] || tmpdir(),
    limit: limit ? parseBytes("PARAGANG_SPILL_LIMIT", limit) : Infinity,
  };
}

/**
 * The one file that a location spills to. It loses its name as soon as it is open, so no exit can leave it behind.
 * Freed space is used again, and the file is closed whenever it holds nothing.
 */
export class SpillFile {
  #descriptor: number | undefined;
  readonly #folder: string;
  readonly #limit: number;
  #end = 0;
  #used = 0;
  #free: Extent[] = [];

  /** A bad setting is refused here, before the work that would come to need it. */
  constructor() {
    const { folder, limit } = spillSettings();
    this.#folder = folder;
    this.#limit = limit;
  }

  /** `stage` is for errors. */
  write(stage: string, bytes: Uint8Array): Extent[] {
    this.#descriptor ??= this.#open(stage);
    const descriptor = this.#descriptor;
    const extents = this.#allocate(Math.ceil(bytes.length / GRAIN) * GRAIN);
    try {
      if (this.#used > this.#limit) {
        const reason = `it needs more than PARAGANG_SPILL_LIMIT, ${formatBytes(this.#limit)} per location`;
        throw new SpillError(stage, this.#folder, `${reason}; raise that, or PARAGANG_MEMORY`);
      }
      this.#transfer(stage, extents, bytes.length, (at, count, offset) => {
        return writeSync(descriptor, bytes, at, count, offset);
      });
    } catch (error) {
      this.free(extents);
      throw error;
    }
    return extents;
  }

  /** Fills `into` with what was written to `extents`. */
  read(stage: string, extents: readonly Extent[], into: Uint8Array): void {
    const descriptor = this.#descriptor!;
    this.#transfer(stage, extents, into.length, (at, count, offset) => readSync(descriptor, into, at, count, offset));
  }

  free(extents: readonly Extent[]): void {
    if (this.#descriptor === undefined) return;
    for (const extent of extents) {
      this.#used -= extent.length;
      const last = this.#free.at(-1);
      if (last !== undefined && last.offset + last.length === extent.offset) last.length += extent.length;
      else this.#free.push(extent);
    }
    if (this.#used === 0) this.close();
  }

  close(): void {
    if (this.#descriptor !== undefined) closeSync(this.#descriptor);
    this.#descriptor = undefined;
    this.#free = [];
    this.#end = 0;
    this.#used = 0;
  }

  #open(stage: string): number {
    const path = join(this.#folder, `paragang-spill-${crypto.randomUUID()}`);
    try {
      mkdirSync(this.#folder, { recursive: true });
      const descriptor = openSync(path, "wx+", 0o600);
      unlinkSync(path);
      return descriptor;
    } catch (error) {
      throw this.#failure(stage, error);
    }
  }

  #allocate(length: number): Extent[] {
    const extents: Extent[] = [];
    this.#used += length;
    let wanted = length;
    while (wanted > 0 && this.#free.length > 0) {
      const free = this.#free.at(-1)!;
      const taken = Math.min(wanted, free.length);
      extents.push({ offset: free.offset, length: taken });
      free.offset += taken;
      free.length -= taken;
      if (free.length === 0) this.#free.pop();
      wanted -= taken;
    }
    if (wanted > 0) extents.push({ offset: this.#end, length: wanted });
    this.#end += wanted;
    return extents;
  }

  #transfer(
    stage: string,
    extents: readonly Extent[],
    total: number,
    move: (at: number, count: number, offset: number) => number,
  ): void {
    try {
      let start = 0;
      for (const { offset, length } of extents) {
        const end = Math.min(total, start + length);
        for (let at = start; at < end; ) {
          const moved = move(at, Math.min(end - at, 1 << 30), offset + at - start);
          if (moved === 0) throw new Error("the spill file is shorter than what was written to it");
          at += moved;
        }
        start = end;
      }
    } catch (error) {
      throw this.#failure(stage, error);
    }
  }

  #failure(stage: string, error: unknown): SpillError {
    const { code, message } = error as NodeJS.ErrnoException;
    const isFull = code === "ENOSPC" || code === "EDQUOT" || code === "EFBIG";
    const reason = isFull ? `the disk is full (${code})` : message;
    return new SpillError(stage, this.#folder, `${reason}; set PARAGANG_SPILL_DIR to a folder with room`);
  }
}
