import type { Gang } from "paragang";

export const CLASSES = ["S", "W", "A"] as const;
export type ProblemClass = (typeof CLASSES)[number];

export interface Outcome {
  /** Whether the results equal the values that NASA publishes. */
  verified: boolean;
  seconds: number;
  /** What was compared, for people to read. */
  detail: string;
}

/** The items `start..end` of `total` that fall to this location. */
export function shareOf({ rank, size }: Gang, total: number): { start: number; end: number } {
  return { start: Math.floor((total * rank) / size), end: Math.floor((total * (rank + 1)) / size) };
}

export const add = (a: number, b: number) => a + b;
