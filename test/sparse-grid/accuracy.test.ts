import { expect, test } from "bun:test";
import { CombinationGrid, fitRegression, SparseGrid } from "paragang/sparse-grid";
import { failureOf } from "../linalg/layouts";
import { sweep } from "../support/sweep";

test("an integral survives a box whose volume overflows or vanishes", () =>
  sweep(
    async (gang) => {
      const integrals = [];
      for (const [width, height] of [
        [1e10, 1e-300],
        [1e-10, 1e300],
      ]) {
        const grid = new CombinationGrid(gang, () => height, { dimensions: 40, bounds: Array(40).fill([0, width]) });
        await grid.addAdaptiveLevels({ maxLevels: 3 });
        integrals.push(Math.log10(grid.integral()));
      }
      return integrals;
    },
    [expect.closeTo(100, 10), expect.closeTo(-100, 10)],
    { counts: [2] },
  ));

test("promises and disagreeing locations are refused", () =>
  sweep(
    async (gang) => {
      expect(() => SparseGrid.regular(1, 1).interpolate(async () => 1)).toThrow("returned a promise");
      const gridTo = (high) => new CombinationGrid(gang, ([x]) => x, { dimensions: 1, bounds: [[0, high]] });
      const error = await failureOf(gridTo(1).addAdaptiveLevels({ maxLevels: 3, priority: async () => 1 }));
      expect(error.message).toContain("returned a promise");
      const calls = [
        () => gridTo(1 + gang.rank).addRegularLevels({ maxNorm: 1 }),
        () => gridTo(1).addAdaptiveLevels({ maxLevels: 1 + gang.rank, batch: 1 }),
        () => fitRegression(gang, [[gang.rank]], [1], { lambda: gang.rank }),
      ];
      for (const call of calls) expect((await failureOf(call())).name).toBe("CollectiveMismatchError");
    },
    undefined,
    { counts: [3] },
  ));
