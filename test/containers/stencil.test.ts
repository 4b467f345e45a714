import { expect, test } from "bun:test";
import { DArray, DMatrix } from "paragang/containers";
import { trafficOf } from "../../actors/gang/internals";
import { sweep } from "../support/sweep";
import { arrayDistributions, count, elementsOf, failureOf, matrixDistributions, rowsOf, table } from "./distributions";

const PADDINGS = [{ padding: "nearest" }, { padding: "wrap" }, { padding: "constant", value: -1.5 }];

function sequential(cells, f, { padding, value }) {
  const place = (index, length) => {
    if (padding === "constant") return index;
    return padding === "wrap" ? ((index % length) + length) % length : Math.max(0, Math.min(length - 1, index));
  };
  const read = (i, j) => cells[place(i, cells.length)]?.[place(j, cells[0].length)] ?? value;
  return cells.map((row, i) => row.map((_, j) => f((down, right) => read(i + down, j + right), i, j)));
}

/** Reads the whole window, and weighs every cell and the index differently. */
const mixer = (rowRadius, colRadius) => (at, i, j) => {
  let mixed = i * 7 + j;
  for (let down = -rowRadius; down <= rowRadius; down++) {
    for (let right = -colRadius; right <= colRadius; right++) mixed = (mixed * 3 + 2 * at(down, right) + 1009) % 1009;
  }
  return mixed;
};

const start = (i, j) => (i * 31 + j * 17) % 101;

test.each(PADDINGS)("1-D, with radii past the parts and the array: $padding", (padding) =>
  sweep(
    async (gang) => {
      for (const [length, radius] of [
        [0, 1],
        [3, 7],
        [19, 0],
        [19, 1],
        [19, 5],
      ]) {
        const f = (at, j) => mixer(0, radius)((_, right) => at(right), 0, j);
        const [expected] = sequential(table(1, length, start), mixer(0, radius), padding);
        for (const distribution of arrayDistributions(length, gang.size)) {
          const a = DArray.generate(gang, length, (j) => start(0, j), { type: Uint8Array, distribution });
          expect(await elementsOf(await a.mapStencil(f, { radius, ...padding }))).toEqual(expected);
        }
      }
    },
    undefined,
    { counts: [1, 2, 5] },
  ),
);

test.each(PADDINGS)("2-D, once and iterated: $padding", (padding) =>
  sweep(
    async (gang) => {
      for (const [rows, cols, ...radius] of [
        [9, 11, 1, 1],
        [3, 2, 4, 3],
        [8, 12, 0, 2],
      ]) {
        const f = mixer(...radius);
        const once = sequential(table(rows, cols, start), f, padding);
        const thrice = sequential(sequential(once, f, padding), f, padding);
        for (const distribution of matrixDistributions(rows, cols, gang.size)) {
          const m = DMatrix.generate(gang, rows, cols, start, { distribution });
          expect(await rowsOf(await m.mapStencil(f, { radius, ...padding }))).toEqual(once);
          expect(await rowsOf(await m.mapStencilInPlace(f, { radius, ...padding, steps: 3 }))).toEqual(thrice);
        }
      }
    },
    undefined,
    { counts: [1, 2, 6] },
  ),
);

test.each([
  [150, 230, 2],
  [7, 5000, 1],
  [1, 20_000, 3],
])("a %i x %i block is updated in place across chunks", async (rows, cols, radius) => {
  const f = (at, i, j) => (at(-radius, -radius) + 2 * at(radius, radius) + 3 * at(0, -1) + i + j) % 1009;
  const options = { padding: "wrap", radius };
  const expected = Float64Array.from(sequential(sequential(table(rows, cols, start), f, options), f, options).flat());
  await sweep(
    async (gang) => {
      const m = await DMatrix.generate(gang, rows, cols, start).mapStencil(f, options);
      return (await m.mapStencilInPlace(f, options)).allGather({ flat: true });
    },
    expected,
    { counts: [1, 2] },
  );
});

test("a long array is updated in place across chunks", () =>
  sweep(
    async (gang) => {
      const a = DArray.generate(gang, 30_000, (i) => i, { type: Int32Array });
      return (await a.mapStencilInPlace((at) => at(-5000), { radius: 5000, padding: "wrap", steps: 2 })).allGather();
    },
    Int32Array.from(count(30_000), (i) => (i + 20_000) % 30_000),
    { counts: [1, 2] },
  ));

test("a halo of many parcels arrives whole, from parts of unequal size", () =>
  sweep(
    async (gang) => {
      const m = DMatrix.generate(gang, 4, 40_000, start, { type: Int32Array });
      const moved = await m.mapStencil((at, i, j) => at(2, 0) - start((i + 2) % 4, j), {
        radius: [2, 0],
        padding: "wrap",
      });
      return moved.local.findIndex(Boolean);
    },
    -1,
    { counts: [3] },
  ));

test("out may lie in any distribution, or be the source", () =>
  sweep(async (gang) => {
    const m = DMatrix.generate(gang, 6, 7, start);
    const expected = sequential(table(6, 7, start), mixer(1, 1), { padding: "nearest" });
    const others = ["row", "column"].map((distribution) =>
      DMatrix.filled(gang, 6, 7, 0, { type: Int16Array, distribution }),
    );
    for (const out of [...others, m]) {
      expect(await m.mapStencil(mixer(1, 1), { out })).toBe(out);
      expect(await rowsOf(out)).toEqual(expected);
    }
  }));

test("elements and constants may be any value", () =>
  sweep(
    async (gang) => {
      const letters = DArray.from(gang, [..."abcd"]);
      await letters.mapStencilInPlace((at) => at(-1) + at(1), { padding: "constant", value: "_" });
      const big = await DArray.filled(gang, 3, 2n, { type: BigInt64Array }).mapStencil((at) => at(1), {
        padding: "constant",
      });
      const open = await DArray.filled(gang, 2, 5).mapStencil((at) => at(1), { padding: "constant", value: null });
      return Promise.all([letters, big, open].map(elementsOf));
    },
    [
      ["_b", "ac", "bd", "c_"],
      [2n, 2n, 0n],
      [5, null],
    ],
  ));

test("each further step sends one halo to each neighbour", () =>
  sweep(
    async (gang) => {
      const m = DMatrix.generate(gang, 300, 200, start);
      const bytesOf = async (steps) => {
        const before = trafficOf(gang).bytes;
        await m.mapStencilInPlace((at) => at(1, 1), { steps });
        return trafficOf(gang).bytes - before;
      };
      const perStep = ((await bytesOf(21)) - (await bytesOf(1))) / 20;
      expect(perStep / (200 * 8) / (gang.rank === 1 ? 2 : 1)).toBeWithin(0.95, 1.15);
    },
    undefined,
    { counts: [3] },
  ));

test("errors name the values at fault", () =>
  sweep(
    async (gang) => {
      const m = DMatrix.filled(gang, 8, 8, 0);
      const cases = [
        [() => m.mapStencil((at) => at(0, 2)), "at(0, 2) needs two integer offsets within the radius 1"],
        [() => m.mapStencil((at) => at(0.5, 0)), "at(0.5, 0)"],
        [() => m.mapStencil((at) => at(1)), "at(1, undefined)"],
        [
          () => DArray.filled(gang, 8, 0).mapStencil((at) => at(-3), { radius: 2 }),
          "at(-3) needs an integer offset within the radius 2",
        ],
        [() => m.mapStencil(start, { radius: -1 }), "radius must be an integer of at least 0; got -1"],
        [() => m.mapStencil(start, { radius: 1e6 }), "LimitError"],
        [() => m.mapStencil(start, { padding: "mirror" }), "padding must be one of"],
        [() => m.mapStencil(start, { value: 1 }), 'but the padding is "nearest"'],
        [() => m.mapStencil(start, { out: DMatrix.filled(gang, 8, 9, 0) }), "has 8 x 8, but out has 8 x 9"],
        [() => m.mapStencilInPlace(start, { steps: -1 }), "steps must be an integer"],
      ];
      for (const [call, message] of cases) expect(await failureOf(call)).toContain(message);
    },
    undefined,
    { counts: [1, 2] },
  ));
