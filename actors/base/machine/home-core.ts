import { tryLibc } from "./libc";

const MASK = { args: ["i32", "u64", "ptr"], returns: "i32" } as const;
/** Room for 8,192 cores. */
const MASK_BYTES = 1024;

/** The core that one location of a job has to itself. */
export interface HomeCore {
  isAway(): boolean;
  /** Moves this thread there, and leaves the system free to move it again. */
  return(): void;
}

/** The home of the `index`th of `count` locations. There is none unless this is Linux, and they have as many cores. */
export function homeCore(index: number, count: number): HomeCore | undefined {
  if (process.platform !== "linux" || count < 2 || index < 0) return undefined;
  const libc = tryLibc({
    sched_getcpu: { args: [], returns: "i32" },
    sched_getaffinity: MASK,
    sched_setaffinity: MASK,
  });
  const allowed = new Uint8Array(MASK_BYTES);
  if (libc?.sched_getaffinity(0, MASK_BYTES, allowed) !== 0) return undefined;
  const cores: number[] = [];
  allowed.forEach((bits, byte) => {
    for (let bit = 0; bits >> bit !== 0; bit++) if ((bits >> bit) & 1) cores.push(8 * byte + bit);
  });
  if (cores.length !== count) return undefined;
  const home = cores[index]!;
  const only = new Uint8Array(MASK_BYTES);
  only[home >> 3] = 1 << (home & 7);
  return {
    isAway: () => libc.sched_getcpu() !== home,
    return() {
      // The program may have narrowed its cores since.
      libc.sched_getaffinity(0, MASK_BYTES, allowed);
      if (!(allowed[home >> 3]! & only[home >> 3]!)) return;
      if (libc.sched_setaffinity(0, MASK_BYTES, only) === 0) libc.sched_setaffinity(0, MASK_BYTES, allowed);
    },
  };
}
