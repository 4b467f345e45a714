import { expect, test } from "bun:test";
import { cg } from "../../examples/nas/cg";
import { ep } from "../../examples/nas/ep";
import { ft } from "../../examples/nas/ft";
import { is } from "../../examples/nas/is";
import { NasRandom } from "../../examples/nas/random";
import { runProgram } from "../support/processes";
import { trimmed } from "../support/sizes";
import { sweep } from "../support/sweep";

const counts = trimmed([1, 2, 3, 5]);

function states(seed, skip, count) {
  const numbers = new Float64Array(count);
  new NasRandom(seed, skip).fill(numbers, count);
  return [...numbers].map((fraction) => fraction * 2 ** 46);
}

test("the generator gives the published sequence, from the start and after a jump", () => {
  expect(states(271828183, 0, 3)).toEqual([32883653486115, 55063727434591, 39106144873291]);
  expect(states(314159265, 0, 3)).toEqual([55909509111989, 61155031930969, 45573031421645]);
  expect(states(314159265, 12345, 5)).toEqual(states(314159265, 0, 12350).slice(-5));
});

test("EP class S fills the published rings", async () => {
  const rings = [6140517, 5865300, 1100361, 68546, 1648, 17, 0, 0, 0, 0];
  await sweep((gang) => ep(gang, "S"), expect.objectContaining({ verified: true, rings }), { counts });
});

test("IS class S verifies", () => sweep(async (gang) => (await is(gang, "S")).verified, true, { counts }));

test("FT class S verifies", () => sweep(async (gang) => (await ft(gang, "S")).verified, true, { counts: [5] }));

test("CG class S verifies", () => sweep(async (gang) => (await cg(gang, "S")).verified, true, { counts: [2] }));

test("the program prints verification, times and speed-up on real processes", async () => {
  const { stdout, stderr, code } = await runProgram("examples/nas.ts", { locations: 3, args: ["--class", "S"] });
  expect([code, stderr]).toEqual([0, ""]);
  expect(stdout.match(/ 1 location +[\d.]+ s {2}verified/g)).toHaveLength(5);
  expect(stdout.match(/ 3 locations +[\d.]+ s {2}verified.*speed-up [\d.]+/g)).toHaveLength(5);
  expect(stdout).toMatch(
    /callback +[\d.]+ s\n +kernel +[\d.]+ s {2}the same bits \((compiled by \/|run as JavaScript)/,
  );
});

test("the program names a class or kernel that it lacks", async () => {
  for (const args of [["--class", "Z"], ["Z"]]) {
    const { stderr, code } = await runProgram("examples/nas.ts", { args });
    expect(code).toBe(2);
    expect(stderr).toMatch(/^No (class "Z"|kernel "z")/);
  }
});
