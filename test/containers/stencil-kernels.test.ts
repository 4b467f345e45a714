import { describe, expect, test } from "bun:test";
import { DArray, DMatrix, DTensor } from "paragang/containers";
import { kernel } from "paragang/kernel";
import { trafficOf } from "../../actors/gang/internals";
import { testNeeding } from "../support/needs";
import { sweep } from "../support/sweep";
import { count, elementsOf, failureOf } from "./distributions";
import { tryStencils } from "./stencil-trials";
import { indicesOf, pattern, sequentialStencil } from "./tensors";

const testCompiled = testNeeding("a C compiler", Bun.which("cc"));

describe("random stencils on tensors match a sequential loop", () => {
  test("as callbacks", () => tryStencils("callback", 1, 25));
  test("as kernels, tiled in time", () => tryStencils("kernel without a compiler", 2, 50));
  testCompiled("as C", () => tryStencils("kernel", 3, 3));
});

let rate = 0.2;
const diffuse = (at) => at(0, 0) + rate * (at(-1, 0) + at(1, 0) + at(0, -1) + at(0, 1) - 4 * at(0, 0));
const compiled = kernel(diffuse, { uses: () => [rate] });

test("a kernel gives a callback's bits on a matrix of several strips, and sees a new captured value", async () => {
  for (const [padding, each] of [
    ["nearest", 0.2],
    [["constant", "wrap"], 0.1],
  ]) {
    rate = each;
    await sweep(
      async (gang) => {
        const [a, b] = count(2).map(() => DMatrix.generate(gang, 90, 3001, pattern));
        await a.mapStencilInPlace(diffuse, { steps: 11, padding });
        await b.mapStencilInPlace(compiled, { steps: 11, padding });
        expect(Buffer.from(b.local.buffer).equals(Buffer.from(a.local.buffer))).toBe(true);
      },
      undefined,
      { counts: [2] },
    );
  }
});

test("a kernel's steps share exchanges of halos", () =>
  sweep(
    async (gang) => {
      const m = DMatrix.generate(gang, 400, 60, pattern);
      const messagesOf = async (f) => {
        const before = trafficOf(gang).messages;
        await m.mapStencilInPlace(f, { steps: 64 });
        return trafficOf(gang).messages - before;
      };
      expect(await messagesOf(diffuse)).toBeGreaterThanOrEqual(64);
      expect(await messagesOf(compiled)).toBeLessThan(20);
    },
    undefined,
    { counts: [2] },
  ));

test("a wave equation's step is one pass over three arrays", async () => {
  const wave = (at, before, speed) => 2 * at(0) - before(0) + speed(0) * (at(-1) - 2 * at(0) + at(1));
  const speeds = count(50).map((i) => 0.25 + i / 200);
  let [now, before] = [count(50).map((i) => pattern(i)), count(50).fill(0)];
  for (const _ of count(6))
    [now, before] = [sequentialStencil([50], [now, before, speeds], wave, { padding: "constant" }), now];
  for (const f of [wave, kernel(wave)]) {
    const program = async (gang) => {
      let [now, before] = [DArray.generate(gang, 50, pattern), DArray.filled(gang, 50, 0)];
      const speed = DArray.from(gang, speeds, { distribution: "cyclic" });
      for (const _ of count(6))
        [now, before] = [await now.zipStencil([before, speed], f, { out: before, padding: "constant" }), now];
      return elementsOf(now);
    };
    await sweep(program, now, { counts: [1, 3] });
  }
});

test("others keep their values through all steps, even the container itself", () =>
  sweep(
    async (gang) => {
      const m = DMatrix.generate(gang, 3, 2, (i, j) => 2 * i + j);
      await m.zipStencilInPlace([m], (at, first) => at(0, 0) + first(0, 0), { steps: 3 });
      return [...(await m.allGather({ flat: true }))];
    },
    [0, 4, 8, 12, 16, 20],
    { counts: [1, 2] },
  ));

test("a kernel that stores into an array runs once for each cell and step", () =>
  sweep(
    async (gang) => {
      const calls = new Int32Array(1);
      const counted = (at) => {
        calls[0]++;
        return at(1);
      };
      const counting = kernel(counted, { uses: () => [calls] });
      await DArray.filled(gang, 600, 1).mapStencilInPlace(counting, { steps: 5 });
      return calls[0];
    },
    1500,
    { counts: [2] },
  ));

test("a kernel runs as a callback on elements that are no numbers", () =>
  sweep(
    async (gang) => elementsOf(await DArray.from(gang, [..."abc"]).mapStencil(kernel((at) => at(-1) + at(1)))),
    ["ab", "ac", "bc"],
    { counts: [2] },
  ));

test("a read past the radius on one location fails the call on all, and the gang goes on", () => {
  const reaching = (at, i) => at(i === 7 ? 2 : 1);
  return sweep(
    async (gang) => {
      const a = DArray.filled(gang, 300, 1);
      for (const f of [reaching, kernel(reaching)]) {
        expect(await failureOf(() => a.mapStencil(f))).toMatch(/^ArgumentError: .*within the radius 1/);
        expect(await failureOf(() => a.mapStencilInPlace(f, { steps: 1e9 }))).toMatch(/within the radius 1/);
      }
      return a.fold((x, y) => x + y);
    },
    300,
    { counts: [1, 4] },
  );
});

test("a callback that returns a promise is refused", () =>
  sweep(
    async (gang) => {
      const numbers = DTensor.filled(gang, [2, 2, 2], 1);
      const words = DArray.from(gang, ["a", "b"]);
      const calls = [
        () => numbers.mapStencil(async () => 1),
        () => numbers.mapStencil(async () => 1, { type: Array }),
        () => numbers.zipStencilInPlace([numbers], async () => 1),
        () => words.mapStencilInPlace(async (at) => at(0)),
      ];
      for (const call of calls) expect(await failureOf(call)).toMatch(/^ArgumentError: \w+: the callback .*promise/);
    },
    undefined,
    { counts: [1, 3] },
  ));

test("restriction and prolongation go down to a grid of one cell and back", async () => {
  const average = (at) => (at(-1, -1, -1) + 2 * at(0, 0, 0) + at(1, 1, 1)) / 4;
  const add = (coarse, fine) => fine(0, 0, 0) + coarse(0, 0, -1);
  const wrap = { padding: "wrap" };
  const odd = (n) => indicesOf([n, n, n]).filter((index) => index.every((i) => i % 2 === 1));
  function cycle(n, cells) {
    if (n === 1) return cells;
    const coarse = cycle(n / 2, sequentialStencil([n, n, n], [cells], average, wrap, odd(n)));
    const moved = sequentialStencil([n / 2, n / 2, n / 2], [coarse], (at) => at(0, 0, -1), wrap);
    for (const [k, [z, y, x]] of odd(n).entries()) cells[(z * n + y) * n + x] += moved[k];
    return cells;
  }
  const expected = cycle(
    8,
    indicesOf([8, 8, 8]).map((index) => pattern(...index)),
  );
  for (const [restrict, prolong] of [
    [average, add],
    [kernel(average), kernel(add)],
  ]) {
    const program = async (gang) => {
      const grids = [8, 4, 2, 1].map((n) => DTensor.generate(gang, [n, n, n], pattern, { distribution: "blocks" }));
      for (const k of [0, 1, 2])
        await grids[k].mapStencil(restrict, { ...wrap, stride: 2, start: 1, out: grids[k + 1] });
      for (const k of [2, 1, 0]) {
        const points = grids[k].stride(2, 1);
        await grids[k + 1].zipStencil([points], prolong, { ...wrap, out: points });
      }
      return elementsOf(grids[0]);
    };
    await sweep(program, expected, { counts: [1, 5, 8] });
  }
});
