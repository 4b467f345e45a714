import { closeSync, existsSync, ftruncateSync, openSync, statfsSync, unlinkSync, writeSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { nanoid } from "nanoid";
import { formatBytes } from "../../base/bytes";
import { EnvironmentError } from "../../base/errors";
import { Memory } from "../../wire/memory";

/** Each ordered pair of locations has a ring, so the shared memory grows with the square of this. */
export const MAX_LOCATIONS = 256;
/** Words that different processes write lie this many bytes apart, so that they share no cache line. */
export const LINE = 128;
const MIN_RING = 2 ** 12;
const MAX_RING = 2 ** 19;
const USUAL_TOTAL = 2 ** 24;
/** What a ring gets in a big job, if there is room. */
const FAIR_RING = 2 ** 15;
/**
 * A pool's host shares a core with a location, so each time that a large value fills the ring costs a context switch.
 * With rings of this size, arrays of 1 MB took a third less time.
 */
const MAX_HOST_RING = 2 ** 21;
const HOST_TOTAL = 2 ** 26;

/**
 * The shape of a job's shared memory: a line for the job, a line for each endpoint, and a ring, after a line of its
 * own, for each ordered pair of endpoints.
 */
export interface Layout {
  readonly endpoints: number;
  /** A power of two. */
  readonly ringSize: number;
  /** The size of the rings to and from the supervisor, which is the last endpoint. A power of two, and no smaller. */
  readonly supervisorRingSize: number;
}

export function endpointAt(id: number): number {
  return LINE * (1 + id);
}

/** The rings between locations come first, and then the supervisor's. */
export function ringOf(layout: Layout, from: number, to: number): [at: number, size: number] {
  const { endpoints, ringSize, supervisorRingSize } = layout;
  const locations = endpoints - 1;
  const first = endpointAt(endpoints) + LINE;
  if (from < locations && to < locations) {
    return [first + (from * (locations - 1) + (to > from ? to - 1 : to)) * (LINE + ringSize), ringSize];
  }
  const index = from === locations ? to : locations + from;
  const between = locations * (locations - 1) * (LINE + ringSize);
  return [first + between + index * (LINE + supervisorRingSize), supervisorRingSize];
}

function regionSize({ endpoints, ringSize, supervisorRingSize }: Layout): number {
  const perLocation = (endpoints - 2) * (LINE + ringSize) + 2 * (LINE + supervisorRingSize);
  return endpointAt(endpoints) + (endpoints - 1) * perLocation;
}

export function sharedMemoryFolder(): string {
  return process.env["PARAGANG_SHM_DIR"] || (existsSync("/dev/shm") ? "/dev/shm" : tmpdir());
}

export function freeBytes(folder: string): number {
  const { bavail, bsize } = statfsSync(folder);
  return bavail * bsize;
}

/** The largest rings that leave half of the free room to others. */
export function planLayout(endpoints: number, free: number, folder: string, isPool = false): Layout {
  const budget = Math.min(free / 2, Math.max(USUAL_TOTAL, Math.min(2 ** 30, endpoints ** 2 * (FAIR_RING + LINE))));
  const layoutOf = (ringSize: number, supervisorRingSize = ringSize) => ({ endpoints, ringSize, supervisorRingSize });
  let ringSize = MAX_RING;
  while (ringSize > MIN_RING && regionSize(layoutOf(ringSize)) > budget) ringSize /= 2;
  let hostRing = isPool ? MAX_HOST_RING : ringSize;
  while (hostRing > ringSize && 2 * (endpoints - 1) * hostRing > Math.min(HOST_TOTAL, free / 8)) hostRing /= 2;
  const needed = regionSize(layoutOf(ringSize, hostRing));
  if (needed <= free) return layoutOf(ringSize, hostRing);
  throw new EnvironmentError(
    `${endpoints - 1} locations need ${formatBytes(needed)} of shared memory, but ${folder} has ${formatBytes(free)} ` +
      "free. Use fewer locations, enlarge it (docker run --shm-size), or name another folder in PARAGANG_SHM_DIR.",
  );
}

/**
 * Makes a job's shared memory and returns its descriptor. The file is unlinked before it holds anything and reaches
 * the locations as an inherited descriptor, so no other user can open it and it cannot outlive the job.
 */
export function createRegion(endpoints: number, isPool = false): { descriptor: number; layout: Layout } {
  const folder = sharedMemoryFolder();
  let descriptor: number | undefined;
  try {
    const free = freeBytes(folder);
    const layout = planLayout(endpoints, free, folder, isPool);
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
