import { expect, test } from "bun:test";
import { DMatrix, DTensor } from "paragang/containers";
import { balanced } from "paragang/partition";
import { sweep } from "../support/sweep";
import { count, elementsOf, failureOf } from "./distributions";
import { indicesOf, pattern, positionOf, tensorDistributions } from "./tensors";

const SHAPES = [[7], [3, 5], [4, 3, 5], [2, 1, 3, 4], [3, 0, 2]];
const cellsOf = (shape, f = pattern) => indicesOf(shape).map((index) => f(...index));
const join = (a, b) => `${a} ${b}`;

/** Runs `check` for each shape in each distribution, with the next distribution as a second. */
const forEachLayout = (check, counts = [1, 4]) =>
  sweep(
    async (gang) => {
      for (const shape of SHAPES) {
        const all = tensorDistributions(shape, gang.size);
        for (const [k, distribution] of all.entries())
          await check(gang, shape, distribution, all[(k + 3) % all.length]);
      }
    },
    undefined,
    { counts },
  );

test("generate, from, map, zip, fold and redistribute match a sequential loop", () =>
  forEachLayout(async (gang, shape, distribution, other) => {
    const a = DTensor.generate(gang, shape, pattern, { distribution });
    const b = DTensor.from(gang, shape, Int32Array.from(cellsOf(shape)), { distribution: other });
    expect([a.shape, b.type]).toEqual([shape, Int32Array]);
    const sums = await a
      .map((x, ...index) => x + index.at(0))
      .zip([b, a], (x, y, z, ...index) => x + y + z + index.at(-1));
    expect(await elementsOf(sums)).toEqual(
      cellsOf(shape, (...index) => 3 * pattern(...index) + index.at(0) + index.at(-1)),
    );
    expect(await a.map(String).fold(join, "")).toBe(cellsOf(shape).reduce(join, ""));
    expect(await elementsOf(await a.redistribute(other))).toEqual(cellsOf(shape));
    for (const type of [Float64Array, Int16Array]) {
      const out = DTensor.filled(gang, shape, 0, { distribution: b.distribution, type });
      expect(await elementsOf(await a.redistribute({ out }))).toEqual(cellsOf(shape));
    }
  }));

test("a large tensor is redistributed in parcels", () =>
  sweep(
    async (gang) => {
      const shape = [37, 90, 110];
      const number = (k, j, i) => (k * 90 + j) * 110 + i;
      let a = DTensor.generate(gang, shape, number, { type: Int32Array });
      for (const distribution of [{ axes: [1] }, { axes: [2] }, tensorDistributions(shape, gang.size)[7], "slabs"]) {
        a = await a.redistribute(distribution);
        expect(a.map((x, k, j, i) => x - number(k, j, i)).local.findIndex(Boolean)).toBe(-1);
      }
    },
    undefined,
    { counts: [2] },
  ));

test("foldAxis keeps the order of operands", () =>
  forEachLayout(
    async (gang, shape, distribution) => {
      const words = DTensor.generate(gang, shape, (...index) => index.join(""), { distribution });
      for (const axis of shape.length > 1 ? count(shape.length).filter((axis) => shape[axis] > 0) : []) {
        const line = (...index) =>
          count(shape[axis])
            .map((i) => index.toSpliced(axis, 0, i).join(""))
            .reduce(join);
        const folded = await words.foldAxis(axis, join);
        expect([folded.shape, await elementsOf(folded)]).toEqual([
          shape.toSpliced(axis, 1),
          cellsOf(shape.toSpliced(axis, 1), line),
        ]);
      }
    },
    [5],
  ));

test("foldAxis gives numbers the type asked for", () =>
  sweep(async (gang) => {
    const ones = DTensor.filled(gang, [3, 300, 2], 1, { type: Uint8Array, distribution: "blocks" });
    const sums = await ones.foldAxis(1, (a, b) => a + b, { type: Int32Array });
    return sums.allGather();
  }, new Int32Array(6).fill(300)));

test("elements are reached by global index and by local position", () =>
  forEachLayout(
    async (gang, shape, distribution) => {
      const a = DTensor.generate(gang, shape, pattern, { distribution });
      const own = indicesOf(shape).filter((index) => a.isLocal(...index));
      expect([...a.local]).toEqual(own.map((index) => pattern(...index)));
      for (const index of own) {
        expect(a.ownerOf(...index)).toBe(gang.rank);
        expect(a.getLocal(...index.map((i, axis) => a.localIndices[axis].indexOf(i)))).toBe(pattern(...index));
      }
      const last = indicesOf(shape).at(-1);
      if (last === undefined) return;
      using add = gang.define((value, more) => value + more);
      if (gang.rank === 0) await a.set(...last, -1).then(() => a.apply(last, add, -2));
      await gang.barrier();
      expect(await a.get(...last)).toBe(-3);
    },
    [3],
  ));

test("views read and write the elements that they name", () =>
  sweep(
    async (gang) => {
      const shape = [6, 7, 8];
      const toBase = (k, j, i) => [4 - k, 1 + 3 * j, 2 + 2 * i];
      const named = new Set(cellsOf([4, 2, 3], (...index) => positionOf(shape, toBase(...index))));
      for (const distribution of tensorDistributions(shape, gang.size)) {
        const a = DTensor.generate(gang, shape, pattern, { distribution });
        const view = a.slice([1, 5], undefined, [2, 8]).stride([1, 3, 2], [0, 1, 0]).reverse(0);
        expect([view.shape, await elementsOf(view)]).toEqual([
          [4, 2, 3],
          cellsOf([4, 2, 3], (...index) => pattern(...toBase(...index))),
        ]);
        expect(await view.get(3, 1, 2)).toBe(pattern(...toBase(3, 1, 2)));
        await gang.barrier();
        await DTensor.filled(gang, view.shape, -1).redistribute({ out: view });
        expect(await elementsOf(a)).toEqual(
          cellsOf(shape).map((value, position) => (named.has(position) ? -1 : value)),
        );
      }
    },
    undefined,
    { counts: [1, 6] },
  ));

test("slabs, pencils and blocks cut the axes that they name, the longest most", () =>
  sweep(
    (gang) =>
      ["slabs", "pencils", "blocks", { axes: [1, 2] }].map((distribution) =>
        DTensor.filled(gang, [24, 24, 48], 0, { distribution }).localIndices.map(({ size }) => size),
      ),
    [
      [2, 24, 48],
      [8, 6, 48],
      [12, 12, 16],
      [24, 12, 8],
    ],
    { counts: [12] },
  ));

test("a tensor of two axes zips with a matrix", () =>
  sweep(
    async (gang) =>
      elementsOf(
        await DTensor.generate(gang, [3, 2], pattern).zip(DMatrix.generate(gang, 3, 2, pattern), (a, b) => a - b),
      ),
    count(6).fill(0),
    { counts: [2] },
  ));

test("errors name the values at fault", () =>
  sweep(
    async (gang) => {
      const a = DTensor.filled(gang, [2, 3, 4], 0);
      const placed = (distribution) => () => DTensor.filled(gang, [2, 3, 4], 0, { distribution });
      const cases = [
        [() => DTensor.filled(gang, 5, 0), "the shape must list the length of each axis"],
        [() => DTensor.filled(gang, [2, -1], 0), "shape[1] must be an integer of at least 0; got -1"],
        [() => DTensor.filled(gang, [1e6, 1e6, 1e6], 0), "LimitError"],
        [() => DTensor.filled(gang, [1e4, 1e4, 1e4], 0), "LimitError"],
        [() => DTensor.from(gang, [2, 2], [1, 2, 3]), "has 4 elements, but the data has 3"],
        [placed("rows"), 'distribution must be "slabs", "pencils"'],
        [placed({ axes: [3] }), "an axis must be an integer from 0 to 2; got 3"],
        [placed([balanced(2, 1), balanced(4, 1), balanced(4, 1)]), "3 indices along axis 1"],
        [placed([balanced(2, 2), balanced(3, 2), balanced(4, 1)]), "2 x 2 x 1 parts needs more than the 2 locations"],
        [() => a.get(1, 2), "index (1, 2) is outside a tensor of shape [2, 3, 4]"],
        [() => a.set(0, 3, 0, 1), "index (0, 3, 0) is outside"],
        [() => a.setLocal(1, 0, 0, 5), "position (1, 0, 0) is outside the 1 x 3 x 4 block"],
        [() => a.slice([0, 3]), "slice: axis 0: end must be an integer from 0 to 2"],
        [() => a.stride([1, 2]), "a list of 3 with one for each axis"],
        [() => a.foldAxis(3, Math.max), "axis must be an integer from 0 to 2"],
        [() => a.slice([0, 0]).foldAxis(0, Math.max), "nothing to fold"],
        [() => a.zip(DTensor.filled(gang, [6, 4], 0), Math.max), "has 2 x 3 x 4, but the other has 6 x 4"],
        [() => a.zipStencil(a, pattern), "must be a list of containers"],
        [() => a.zipStencil([a, a.stride(2)], pattern), "others[1] has 1 x 2 x 2"],
        [() => a.mapStencil((at) => at(0, 1)), "at(0, 1, undefined) needs 3 integer offsets within the radius 1"],
        [() => a.mapStencil((at) => at(1, 0, 0), { radius: [0, 1, 1] }), "within the radius [0, 1, 1]"],
        [() => a.mapStencil(pattern, { padding: ["wrap", "mirror", "wrap"] }), "padding[1] must be one of"],
        [() => a.mapStencil(pattern, { stride: 2, out: a }), "1 x 2 x 2"],
      ];
      for (const [call, message] of cases) expect(await failureOf(call)).toContain(message);
    },
    undefined,
    { counts: [2] },
  ));
