import { expect } from "bun:test";
import fc from "fast-check";
import { Dataset } from "paragang/dataflow";
import { simulate } from "paragang/testing";
import { sized } from "../support/sizes";
import { LOCATION_COUNTS } from "../support/sweep";

/** So little that a few hundred items spill, and sorts merge in several passes. */
export const TINY_MEMORY = 4096;

const SHARES = {
  even: (rank, size) => rank / size,
  allOnFirst: (rank) => Math.min(1, rank),
  allOnLast: (rank, size) => Math.floor(rank / size),
  growing: (rank, size) => (rank / size) ** 3,
};

export function spread(gang, items, skew = "even") {
  const border = (rank) => Math.floor(items.length * SHARES[skew](rank, gang.size));
  return Dataset.fromLocal(gang, items.slice(border(gang.rank), border(gang.rank + 1)));
}

export const listOf = (item, maxLength = 300) =>
  fc.oneof(fc.array(item, { maxLength: 10 }), fc.array(item, { maxLength, size: "max" }));

export const smallInteger = fc.integer({ min: -5, max: 40 });
export const word = fc.oneof(
  fc.constantFrom("", "a", "__proto__", "constructor", "é", "\u{1f600}", "\uffff", "a long key, past the inline size"),
  fc.string({ maxLength: 14 }),
);

const inAnyOrder = (items) => items.map((item) => Bun.inspect(item, { compact: true, depth: 9 })).sort();

/**
 * Compares `build(gang, spreadOut, input)` with `oracle(input)` on every location count, with and without spilling,
 * on even and skewed input. `spreadOut` makes a dataset of an array. Either side may be a promise of a plain value.
 */
export async function agrees(
  arbitrary,
  build,
  oracle,
  { ordered = true, balanced = false, runs = sized(12, 20) } = {},
) {
  let run = 0;
  const property = fc.asyncProperty(arbitrary, fc.constantFrom(...Object.keys(SHARES)), async (input, skew) => {
    const locations = LOCATION_COUNTS[run % LOCATION_COUNTS.length];
    const memory = run++ % 2 === 0 ? TINY_MEMORY : "64MB";
    const results = await simulate(
      async (gang) => {
        const built = build(gang, (items) => spread(gang, items, skew), input);
        return built instanceof Dataset ? { items: await built.toLocal() } : { value: await built };
      },
      { locations, memory, seed: run },
    );
    const expected = oracle(input);
    const where = `${locations} locations, memory ${memory}`;
    if ("value" in results[0]) {
      for (const { value } of results) expect(value, where).toEqual(expected);
      return;
    }
    const items = results.flatMap((result) => result.items);
    if (ordered) expect(items, where).toStrictEqual(expected);
    else expect(inAnyOrder(items), where).toEqual(inAnyOrder(expected));
    const lengths = results.map((result) => result.items.length);
    if (balanced) expect(Math.max(...lengths) - Math.min(...lengths), where).toBeLessThanOrEqual(1);
  });
  await fc.assert(property, { seed: 6, numRuns: runs, endOnFailure: true });
}

/** The error that `body` rejects with, which must be the same on every location and leave the gang usable. */
export async function failure(body, { locations = 3, ...options } = {}) {
  const errors = await simulate(
    async (gang) => {
      const error = await (async () => body(gang))().then(
        () => undefined,
        (thrown) => ({ tag: thrown._tag ?? thrown.name, message: thrown.message }),
      );
      expect(await Dataset.generate(gang, 5, (i) => i).sum()).toBe(10);
      return error;
    },
    { locations, seed: 1, ...options },
  );
  expect(errors[0]).toBeDefined();
  for (const error of errors) expect(error).toEqual(errors[0]);
  return `${errors[0].tag}: ${errors[0].message}`;
}
