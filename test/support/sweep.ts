import { expect } from "bun:test";
import { simulate } from "paragang/testing";
import { trimmed } from "./sizes";

export const LOCATION_COUNTS = trimmed([1, 2, 3, 5, 8]);

/**
 * Simulates `program` on each location count, with locations that stall now and then. With `expected`, every location's result must equal it;
 * a function there is the sequential oracle, called with (rank, size).
 */
export async function sweep(program, expected?, { counts = LOCATION_COUNTS, seed = 1, ...options } = {}) {
  for (const locations of counts) {
    const results = await simulate(program, { stalls: 0.01, ...options, locations, seed: seed + locations });
    if (expected === undefined) continue;
    results.forEach((result, rank) => {
      const want = typeof expected === "function" ? expected(rank, locations) : expected;
      expect(result, `rank ${rank} of ${locations}`).toEqual(want);
    });
  }
}
