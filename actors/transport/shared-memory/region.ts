import { closeSync, existsSync, ftruncateSync, openSync, statfsSync, unlinkSync, writeSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { nanoid } from "nanoid";
import { formatBytes } from "../../base/bytes";
import { EnvironmentError } from "../../base/errors";
import { Memory } from "../../wire/memory";

/** Rings grow with the square of this. */
export const MAX_LOCATIONS = 256;
/** Words that different processes write lie this many bytes apart, so that they share no cache line. */
export const LINE = 128;
const MIN_RING = 2 ** 12;
const MAX_RING = 2 ** 19;
const USUAL_TOTAL = 2 ** 24;
/** What a ring gets in a big job, if there is room. */
const FAIR_RING = 2 ** 15;

/**
 * The shape of a job's shared memory: a line for the job, a line for each endpoint, and a ring, after a line of its
 * own, for each ordered pair of endpoints.
 */
export interface Layout {
  readonly endpoints: number;
  /** A power of two. */
  readonly ringSize: number;
}

export function endpointAt(id: number): number {
  return LINE * (1 + id);
}

export function ringAt({ endpoints, ringSize }: Layout, from: number, to: number): number {
  const index = from * (endpoints - 1) + (to > from ? to - 1 : to);
  return endpointAt(endpoints) + index * (LINE + ringSize) + LINE;
}

function regionSize({ endpoints, ringSize }: Layout): number {
  return endpointAt(endpoints) + endpoints * (endpoints - 1) * (LINE + ringSize);
}

export function sharedMemoryFolder(): string {
  return process.env["PARAGANG_SHM_DIR"] || (existsSync("/dev/shm") ? "/dev/shm" : tmpdir());
}

export function freeBytes(folder: string): number {
  const { bavail, bsize } = statfsSync(folder);
  return bavail * bsize;
}

/** The largest rings that leave half of the free room to others. */
export function planLayout(endpoints: number, free: number, folder: string): Layout {
  const budget = Math.min(free / 2, Math.max(USUAL_TOTAL, Math.min(2 ** 30, endpoints ** 2 * (FAIR_RING + LINE))));
  let ringSize = MAX_RING;
  while (ringSize > MIN_RING && regionSize({ endpoints, ringSize }) > budget) ringSize /= 2;
  const needed = regionSize({ endpoints, ringSize });
  if (needed <= free) return { endpoints, ringSize };
  throw new EnvironmentError(
    `${endpoints - 1} locations need ${formatBytes(needed)} of shared memory, but ${folder} has ${formatBytes(free)} ` +
      "free. Use fewer locations, enlarge it (docker run --shm-size), or name another folder in PARAGANG_SHM_DIR.",
  );
}

/**
 * Makes a job's shared memory and returns its descriptor. The file is unlinked before it holds anything and reaches
 * the locations as an inherited descriptor, so no other user can open it and it cannot outlive the job.
 */
export function createRegion(endpoints: number): { descriptor: number; layout: Layout } {
  const folder = sharedMemoryFolder();
  let descriptor: number | undefined;
  try {
    const free = freeBytes(folder);
    const layout = planLayout(endpoints, free, folder);
    const path = join(folder, `paragang-${nanoid()}`);
    descriptor = openSync(path, "wx+", 0o600);
    unlinkSync(path);
    const size = regionSize(layout);
    ftruncateSync(descriptor, size);
    // Touching a page that a full file system cannot supply is a SIGBUS, so where room is scarce, take it now.
    if (size > free / 64) {
      const zeros = new Uint8Array(2 ** 20);
      for (let at = 0; at < size; ) at += writeSync(descriptor, zeros, 0, Math.min(zeros.length, size - at), at);
    }
    return { descriptor, layout };
  } catch (cause) {
    if (descriptor !== undefined) closeSync(descriptor);
    if (cause instanceof EnvironmentError) throw cause;
    const reason = (cause as Error).message;
    throw new EnvironmentError(`cannot make shared memory in ${folder} (${reason}); set PARAGANG_SHM_DIR`, { cause });
  }
}

export function mapRegion(descriptor: number): Memory {
  const folder = process.platform === "linux" ? "/proc/self/fd" : "/dev/fd";
  return new Memory(Bun.mmap(`${folder}/${descriptor}`, { shared: true }).buffer);
}
