import { expect, test } from "bun:test";
import { DArray, DMatrix } from "paragang/containers";
import { blockCyclic, blockCyclic2d, cyclic, domainOf, range } from "paragang/partition";
import { sliceOf } from "../../src/partition/window";
import { sweep } from "../support/sweep";

const sameBytes = (a, b) =>
  Buffer.compare(...[a, b].map((x) => new Uint8Array(x.buffer, x.byteOffset, x.byteLength))) === 0;

/** No stretch of it repeats at a distance that a wrong stride would have. */
function noise(type, length) {
  const words = new Uint32Array(Math.ceil((length * type.BYTES_PER_ELEMENT) / 4));
  for (let k = 0; k < words.length; k++) words[k] = (Math.imul(k, 2654435761) ^ k) & 0x3fffffff;
  return new type(words.buffer, 0, length);
}

// Each location holds over 4 MB, so pieces are cut into several parcels and packed by compiled code.
test.each([Float64Array, Uint8Array])("a large matrix of %p arrives whole in every distribution", (type) => {
  const [rows, cols] = [531, 17001 >> Math.log2(type.BYTES_PER_ELEMENT)];
  const cells = noise(type, rows * cols);
  return sweep(
    async (gang) => {
      let matrix = DMatrix.filled(gang, rows, cols, 0, { type });
      const first = matrix.localRows.start * cols;
      matrix.local.set(cells.subarray(first, first + matrix.local.length));
      const dealt = (grid, block) => blockCyclic2d(rows, cols, { grid, block });
      for (const distribution of ["column", dealt([2, 1], [7, 1]), dealt([1, 2], [1, 1]), dealt([1, 2], [1, 75])]) {
        matrix = await matrix.redistribute(distribution);
      }
      expect(sameBytes((await matrix.redistribute("replicated")).local, cells)).toBe(true);
    },
    undefined,
    { counts: [2] },
  );
});

test("a row that is longer than a parcel is cut too", () => {
  const cells = noise(Int32Array, 3_200_003);
  return sweep(
    async (gang) => {
      let array = DArray.filled(gang, cells.length, 0, { type: Int32Array });
      const first = array.localIndices.start;
      array.local.set(cells.subarray(first, first + array.local.length));
      array = await array.redistribute("cyclic");
      expect(array.local.at(-1)).toBe(cells[array.localIndices.end - 1]);
      array = await (await array.redistribute("balanced")).redistribute(blockCyclic(cells.length, 3, 1001));
      expect(sameBytes(await array.allGather(), cells)).toBe(true);
    },
    undefined,
    { counts: [3] },
  );
});

test("a slice of a domain, and a slice of that, have the members at their positions", () => {
  for (const domain of [
    range(3, 20),
    cyclic(40, 3).domain(1),
    blockCyclic(50, 3, 4).domain(2),
    domainOf([1, 2, 3, 7, 9, 11, 20]),
  ]) {
    for (let start = 0; start < domain.size; start++) {
      const slice = sliceOf(sliceOf(domain, start, domain.size, 1), 1, domain.size - start - 1, 1);
      const wanted = [...domain].slice(start + 1, -1).map((index) => index - 2);
      const inRuns = [];
      slice.forEachRun((offset, count, first, step) => {
        for (let k = 0; k < count; k++) inRuns[offset + k] = first + k * step;
      });
      expect([[...slice], inRuns]).toEqual([wanted, wanted]);
      expect(wanted.map((index) => slice.countBelow(index))).toEqual([...wanted.keys()]);
    }
  }
});
