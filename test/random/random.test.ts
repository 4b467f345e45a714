import { expect, test } from "bun:test";
import { DArray } from "paragang/containers";
import { kernel } from "paragang/kernel";
import { normal, uniform } from "paragang/random";
import { gaussian } from "../../src/random/gaussian";
import { philox } from "../../src/random/philox";
import { sweep } from "../support/sweep";

/** Random123's known answers for Philox4x32-10: the counter, the key and the result. */
const PUBLISHED = [
  "00000000 00000000 00000000 00000000 00000000 00000000 6627e8d5 e169c58d bc57ac4c 9b00dbd8",
  "ffffffff ffffffff ffffffff ffffffff ffffffff ffffffff 408f276d 41c83b0e a20bc7c6 6d5451fd",
  "243f6a88 85a308d3 13198a2e 03707344 a4093822 299f31d0 d16cfe09 94fdcceb 5001e420 24126ea1",
].map((line) => line.split(" ").map((word) => Number.parseInt(word, 16)));

const fraction = (first, second) => (first * 2 ** 20 + (second >>> 12) + 0.5) / 2 ** 52;
const boxMuller = (u, v) => Math.sqrt(-2 * Math.log(u)) * Math.sin(Math.PI * (v - 0.5));

test("the generator gives the published words", () => {
  for (const words of PUBLISHED) {
    const [u, v] = [fraction(words[6], words[7]), fraction(words[8], words[9])];
    expect(philox(...words.slice(0, 6), false)).toBe(u);
    expect(philox(...words.slice(0, 6), true)).toBe(gaussian(u, v));
  }
});

test("the seed is the key, and the index and the stream are the counter", () => {
  expect(uniform(0, 0, 0)).toBe(fraction(0x6627e8d5, 0xe169c58d));
  const address = [5 * 2 ** 32 + 6, 2 ** 53 - 1, 3 * 2 ** 32 + 2 ** 31];
  expect(uniform(...address)).toBe(philox(2 ** 32 - 1, 2 ** 21 - 1, 2 ** 31, 3, 6, 5, false));
  expect(normal(...address)).toBe(philox(2 ** 32 - 1, 2 ** 21 - 1, 2 ** 31, 3, 6, 5, true));
});

test("the series agree with Math, out to the furthest tail", () => {
  for (let k = 0; k < 2000; k++) {
    const u = [2 ** -53, 2 ** -32, 0.5, 1 - 2 ** -53][k] ?? uniform(1, k, 0) * 2 ** -(k % 44);
    const v = uniform(2, k, 0);
    expect(Math.abs(gaussian(u, v) / boxMuller(u, v) - 1)).toBeLessThan(2e-15);
  }
});

test("the moments are those of the distributions, and neighbouring addresses are unrelated", () => {
  const count = 100_000;
  const meanOf = (f) => Array.from({ length: count }, (_, i) => f(i)).reduce((a, b) => a + b) / count;
  for (const [f, mean, variance] of [
    [(i) => uniform(7, i, 0), 1 / 2, 1 / 12],
    [(i) => uniform(7, i, 0) ** 2, 1 / 3, 4 / 45],
    [(i) => normal(7, i, 0), 0, 1],
    [(i) => normal(7, i, 0) ** 2, 1, 2],
    [(i) => normal(7, i, 0) ** 4, 3, 96],
    [(i) => normal(7, i, 0) * normal(7, i + 1, 0), 0, 1],
    [(i) => normal(7, i, 0) * normal(8, i, 0), 0, 1],
    [(i) => normal(7, i, 0) * normal(7, i, 1), 0, 1],
  ]) {
    expect(Math.abs(meanOf(f) - mean)).toBeLessThan(4 * Math.sqrt(variance / count));
  }
});

test("callbacks and kernels give the same bits on any number of locations", async () => {
  const seed = 2 ** 40 + 1;
  const mixed = (i: number) => uniform(seed, i, 0) + normal(seed, i * 2 ** 30, 3);
  const compiled = kernel(mixed, { uses: () => [uniform, normal, seed] });
  const wanted = Float64Array.from({ length: 203 }, (_, i) => mixed(i));
  for (const f of [mixed, compiled]) await sweep((gang) => DArray.generate(gang, 203, f).allGather(), wanted);
});

test("an address that is no integer from 0 is refused", () => {
  expect(() => uniform(0.5, 1)).toThrow(/uniform: the seed must be/);
  expect(() => uniform(1)).toThrow(/uniform: the index must be/);
  expect(() => normal(1, 2 ** 53)).toThrow(/normal: the index must be/);
  expect(() => normal(1, 1, -1)).toThrow(/normal: the stream must be/);
});
