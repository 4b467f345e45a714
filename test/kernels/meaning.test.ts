import { expect, test } from "bun:test";
import fc from "fast-check";
import { kernel } from "paragang/kernel";
import { LIBRARY_FUNCTIONS } from "../../src/kernels/compile/builtins";
import { testCompiled, testOnBothPaths } from "./paths";
import { sameAccesses, sameBits } from "./random-programs";

testOnBothPaths("random functions give the same bits as a kernel", () =>
  fc.assert(sameBits, { seed: 1, numRuns: 2, endOnFailure: true }),
);

testOnBothPaths("random loops make the same accesses as a kernel", () =>
  fc.assert(sameAccesses(false), { seed: 1, numRuns: 3, endOnFailure: true }),
);

/** How many doubles lie from one to the other. */
function ulps(a, b) {
  if (Object.is(a, b)) return 0;
  const [x, y] = new BigInt64Array(Float64Array.of(a, b).buffer);
  return Math.abs(Number(x - y));
}

for (const [fastMath, bound] of [
  [false, 2],
  [true, 5],
]) {
  testCompiled(`exp, log, sin and their kin are within ${bound} ULP${fastMath ? " with fastMath" : ""}`, () => {
    const calls = [
      ...LIBRARY_FUNCTIONS.map((name) => `Math.${name}(x)`),
      ...["atan2", "hypot", "pow"].map((name) => `Math.${name}(x, y)`),
    ];
    const loops = calls.map(
      (call, k) => `for (let i = 0; i < n; i++) { const x = xs[i], y = ys[i]; out[${k} * n + i] = ${call}; }`,
    );
    const plain = new Function("out", "xs", "ys", "n", loops.join("\n"));
    const special = fastMath ? [] : [0, -0, 1, -1, 0.5, -0.5, 7, -3, 1001, Number.NaN, Infinity, -Infinity];
    const spread = Array.from({ length: 400 }, (_, k) => Math.sin(k + 1) * 10 ** ((k % 5) - 2));
    const xs = Float64Array.from([...special.flatMap((x) => special.map(() => x)), ...spread]);
    const ys = Float64Array.from([...special.flatMap(() => special), ...spread.toReversed()]);
    const [got, wanted] = [kernel(plain, { fastMath }), plain].map((f) => {
      const out = new Float64Array(calls.length * xs.length);
      f(out, xs, ys, xs.length);
      return out;
    });
    const far = [...got.keys()].filter((k) => ulps(got[k], wanted[k]) > bound);
    expect(far.map((k) => `${calls[Math.floor(k / xs.length)]} at ${xs[k % xs.length]}, ${ys[k % xs.length]}`)).toEqual(
      [],
    );
  });
}

testCompiled("fastMath leaves the process's own arithmetic alone", () => {
  const sum = kernel(
    (a) => {
      let total = 0;
      for (let i = 0; i < a.length; i++) total += a[i];
      return total;
    },
    { fastMath: true },
  );
  expect(sum(Float64Array.of(1, 2, Number.NaN))).toBeNaN();
  expect(Float64Array.of(Number.MIN_VALUE).map((x) => x * 3)[0]).toBe(3 * Number.MIN_VALUE);
});

testOnBothPaths("a whole loop takes helpers, labels, booleans and arrays that it chooses between", () => {
  const mix = (h) => Math.imul(h ^ (h >>> 16), 0x45d9f3b);
  const seed = 7;
  const hash = kernel((i) => mix(mix(i + seed)) >>> 0, { uses: () => [mix, seed] });
  function fill(even, odd, stopsEarly) {
    rows: for (let row = 0; row < 4; row++) {
      const target = row & 1 ? odd : even;
      for (let i = 0; i < target.length; i++) {
        if (i > 20 * row) continue rows;
        if (stopsEarly && row === 3) break rows;
        target[i] += hash(i + row) / 2 ** 20;
      }
    }
    return odd[50] > 0;
  }
  for (const stopsEarly of [true, false]) {
    const [got, wanted] = [kernel(fill, { uses: () => [hash] }), fill].map((f) => {
      const arrays = [new Float16Array(70), new Float16Array(60)];
      return [f(...arrays, stopsEarly), ...arrays];
    });
    expect(got).toEqual(wanted);
  }
});

testCompiled("index arithmetic that leaves the exact integers is an error", () => {
  const far = kernel((a, n) => {
    for (let i = 1; i < 2; i++) a[n * n - n * n + i] = 1;
  });
  expect(() => far(new Int8Array(2), 2 ** 35)).toThrow(/`n \* n` leads to an index/);
});

test("a kernel is still an ordinary function", () => {
  const first = kernel(function first(values) {
    return values[0];
  });
  expect([first.name, first.length, first(["text"]), first(Int8Array.of(4))]).toEqual(["first", 1, "text", 4]);
  expect(kernel((at) => at(1) - at(0))((offset) => offset * 5)).toBe(5);
});
