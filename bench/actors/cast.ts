import { heapStats } from "bun:jsc";

export class Stepper {
  next(value: number) {
    return value + 1;
  }
}

/** Live bytes in this process's heap, with the memory that its objects own outside it. */
export function liveBytes(): number {
  Bun.gc(true);
  return heapStats().heapSize;
}

export const poolBytes = (gang) => gang.allReduce(liveBytes(), (some, other) => some + other);
