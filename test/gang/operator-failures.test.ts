import { expect, spyOn, test } from "bun:test";
import { simulate } from "paragang/testing";
import { sweep } from "../support/sweep";

const add = (some, other) => some + other;
const REDUCTIONS = {
  allReduce: (gang, value, operator) => gang.allReduce(value, operator),
  reduce: (gang, value, operator) => gang.reduce(value, operator),
  "reduce to the last rank": (gang, value, operator) => gang.reduce(value, operator, { root: gang.size - 1 }),
  scan: (gang, value, operator) => gang.scan(value, operator),
  exclusiveScan: (gang, value, operator) => gang.exclusiveScan(value, operator, value),
};
const SEVERAL = { counts: [2, 3, 5, 8] };

/** What the call rejects with, and a sum that shows the gang still works. */
async function outcomeOf(gang, call: Promise<unknown>) {
  const outcome = await call.then(
    () => "resolved",
    (error) => `${error.name}: ${error.message}`,
  );
  return [outcome, await gang.allReduce(1, add)];
}

for (const [name, reduction] of Object.entries(REDUCTIONS)) {
  test(`${name} rejects everywhere when its operator refuses one rank's value`, async () => {
    using warn = spyOn(console, "warn");
    const operator = (some, other) => {
      if (some < 0 || other < 0) throw new RangeError("negative");
      return some + other;
    };
    for (const share of [0, 0.5]) {
      const valueAt = ({ rank, size }) => (rank === Math.floor(share * (size - 1)) ? -1 : 1);
      const program = (gang) => outcomeOf(gang, reduction(gang, valueAt(gang), operator));
      await sweep(program, (_, size) => ["RangeError: negative", size], SEVERAL);
    }
    expect(warn).not.toHaveBeenCalled();
  });

  test.each([
    [
      "a promise for a number",
      1,
      async (some, other) => some + other,
      /^ArgumentError: \w+: the operator returned a promise/,
    ],
    ["a promise for an element", Float64Array.of(1, 2), () => Promise.reject(1), /the operator returned a promise/],
  ])(`${name} refuses %s`, (_, value, operator, message) =>
    sweep(
      (gang) => outcomeOf(gang, reduction(gang, value, operator)),
      (_, size) => [expect.stringMatching(message), size],
      SEVERAL,
    ),
  );

  if (name === "allReduce") continue;
  test(`${name} rejects everywhere when its operator throws on one location alone`, () =>
    sweep(
      (gang) => {
        const thrower = name.startsWith("reduce") ? 0 : gang.size - 1;
        const operator = (some, other) => (gang.rank === thrower ? BigInt(0.5) : some + other);
        return outcomeOf(gang, reduction(gang, 1, operator));
      },
      (_, size) => [expect.stringMatching(/^RangeError/), size],
      SEVERAL,
    ));
}

test("a partial result that cannot be sent fails the reduction everywhere", () =>
  sweep(
    (gang) =>
      outcomeOf(
        gang,
        gang.allReduce([], () => [() => {}]),
      ),
    (_, size) => [expect.stringMatching(/^UnsendableError/), size],
    { counts: [3, 5, 8] },
  ));

test("an allReduce whose operator throws on one location alone is right or rejects, and warns", async () => {
  for (let seed = 0; seed < 20; seed++) {
    using warn = spyOn(console, "warn").mockImplementation(() => {});
    const program = async (world) => {
      using gang = world.subgroup([0, 1, 2, 3]);
      const operator = (some, other) => (gang.rank === 1 ? BigInt(0.5) : some + other);
      return await Promise.all([gang.allReduce(1, operator).catch(({ name }) => name), gang.allReduce(2, add)]);
    };
    const outcomes = await simulate(program, { locations: 4, seed, stalls: 0.05 });
    expect(outcomes).toEqual([4, "RangeError", 4, "RangeError"].map((first) => [first, 8]));
    expect(warn).toHaveBeenCalledWith(expect.stringMatching(/resolved on location 2, but .* threw on location 1/));
  }
});
