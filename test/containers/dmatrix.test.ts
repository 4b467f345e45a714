import { expect, test } from "bun:test";
import { DMatrix } from "paragang/containers";
import { balanced, blockCyclic2d, explicitMapper, grid, gridShape } from "paragang/partition";
import { sweep } from "../support/sweep";
import { count, failureOf, matrixDistributions, rowsOf, table } from "./distributions";

const join = (a, b) => a + b;
const word = (i, j) => `<${i},${j}>`;

test("map, fold and scan go in row-major order in every distribution", () =>
  sweep(async (gang) => {
    for (const [rows, cols] of [
      [0, 3],
      [3, 0],
      [1, 6],
      [7, 5],
    ]) {
      const words = table(rows, cols, word).flat();
      for (const distribution of matrixDistributions(rows, cols, gang.size)) {
        const m = DMatrix.generate(gang, rows, cols, (i, j) => i * 100 + j, { type: Int32Array, distribution });
        expect([...m.local]).toEqual([...m.localRows].flatMap((i) => [...m.localCols].map((j) => i * 100 + j)));
        const text = m.map((x, i, j) => word((x - j) / 100, x - i * 100));
        expect(await text.fold(join, "")).toBe(words.join(""));
        expect((await rowsOf(await text.scan(join))).flat()).toEqual(
          words.map((_, k) => words.slice(0, k + 1).join("")),
        );
      }
    }
  }));

test("redistribute and zip work between any two distributions", () =>
  sweep(
    async (gang) => {
      const all = matrixDistributions(7, 9, gang.size);
      for (const from of all) {
        const m = DMatrix.generate(gang, 7, 9, (i, j) => i * 9 + j, { distribution: from });
        for (const to of all) {
          const moved = await m.redistribute(to);
          await moved.zipInPlace(m, (x, y, i, j) => x + y - (i * 9 + j));
          expect([...moved.local]).toEqual(
            [...moved.localRows].flatMap((i) => [...moved.localCols].map((j) => i * 9 + j)),
          );
        }
      }
    },
    undefined,
    { counts: [1, 4, 6] },
  ));

test("wide rows move in bulk", () =>
  sweep(
    async (gang) => {
      const m = DMatrix.generate(gang, 70, 300, (i, j) => i * 300 + j, { type: Uint16Array });
      return (await m.redistribute("rectangle")).allGather({ flat: true });
    },
    Uint16Array.from(count(21_000)),
    { counts: [4] },
  ));

test("from, scatter, assign and gather take rows or one flat array", () =>
  sweep(async (gang) => {
    const rows = [
      [1, 2, 3],
      [4, 5, 6],
    ];
    const flat = Float32Array.from(rows.flat());
    expect(await rowsOf(DMatrix.from(gang, rows, { distribution: "column" }))).toEqual(rows);
    const m = DMatrix.from(gang, flat, { shape: [2, 3] });
    expect(await m.gather({ flat: true })).toEqual(gang.rank === 0 ? flat : undefined);
    expect(await m.assign(rows.toReversed()).gather()).toEqual(
      gang.rank === 0 ? [flat.slice(3), flat.slice(0, 3)] : undefined,
    );
    const spread = await DMatrix.scatter(gang, gang.rank === 0 ? table(3, 2, word) : undefined, {
      distribution: "square",
    });
    expect(await spread.allGather()).toEqual(table(3, 2, word));
  }));

test("a process grid may leave locations out, and a mapper places it", () =>
  sweep(
    async (gang) => {
      const partition = blockCyclic2d(5, 5, { grid: [2, 2], block: [2, 2] });
      const m = DMatrix.filled(gang, 5, 5, 1, { distribution: { partition, mapper: explicitMapper([4, 3, 1, 0]) } });
      expect([m.ownerOf(4, 2), m.rankAt(1, 0), m.partition.rows.blockSize]).toEqual([3, 1, 2]);
      const twin = DMatrix.filled(gang, 5, 5, 0, { distribution: m.distribution });
      return [twin.gridPosition, twin.local.length];
    },
    (rank) =>
      [
        [[1, 1], 4],
        [[1, 0], 6],
        [undefined, 0],
        [[0, 1], 6],
        [[0, 0], 9],
      ][rank],
    { counts: [5] },
  ));

test("rotations move blocks, by a constant or by a function, also when they are uneven", () =>
  sweep(
    async (gang) => {
      const [gridRows, gridCols] = gridShape(gang.size);
      const rotated = (length, parts, shift) =>
        count(parts).flatMap((part) => [...balanced(length, parts).domain((((part - shift) % parts) + parts) % parts)]);
      for (const [rows, cols] of [
        [6, 6],
        [7, 5],
        [2, 1],
      ]) {
        const make = () => DMatrix.generate(gang, rows, cols, word, { distribution: "rectangle" });
        expect(await rowsOf(await make().rotateRows(1))).toEqual(
          table(rows, cols, (i, j) => word(i, rotated(cols, gridCols, 1)[j])),
        );
        expect(await rowsOf(await make().rotateCols((gridCol) => -gridCol - 1))).toEqual(
          table(rows, cols, (i, j) => word(rotated(rows, gridRows, -balanced(cols, gridCols).find(j) - 1)[i], j)),
        );
      }
    },
    undefined,
    { counts: [1, 2, 4, 6, 9] },
  ));

test("swapping blocks and transposing each transposes the matrix", () =>
  sweep(
    async (gang) => {
      const m = DMatrix.generate(gang, 36, 36, (i, j) => i * 36 + j, { distribution: "square" });
      return rowsOf((await m.permutePartition((row, col) => [col, row])).transposeLocal());
    },
    table(36, 36, (i, j) => j * 36 + i),
    { counts: [1, 5, 9] },
  ));

test("broadcastPartition repeats one block", () =>
  sweep(
    async (gang) => {
      const m = DMatrix.generate(gang, 4, 6, word, { distribution: "square" });
      return rowsOf(await m.broadcastPartition(1, 0));
    },
    table(4, 6, (i, j) => word(2 + (i % 2), j % 3)),
    { counts: [4, 5] },
  ));

test("errors name the values at fault", () =>
  sweep(
    async (gang) => {
      const m = DMatrix.filled(gang, 5, 4, 0, { distribution: "square" });
      const twice = { partition: grid(balanced(5, 2), balanced(4, 1)), mapper: () => 1 };
      const cases = [
        [() => m.zip(DMatrix.filled(gang, 4, 5, 0), join), "has 5 x 4, but the other has 4 x 5"],
        [() => m.get(2, 4), "index (2, 4) is outside a 5 x 4 matrix"],
        [() => m.isLocal(-1, 0), "(-1, 0)"],
        [() => DMatrix.from(gang, [[1, 2], [3]]), "row 1 has 1 elements, but row 0 has 2"],
        [() => DMatrix.from(gang, [1, 2, 3], { shape: [2, 2] }), "has 3 elements, but 2 x 2 needs 4"],
        [() => m.assign([[1]]), "the data is 1 x 1, but the matrix is 5 x 4"],
        [() => m.permutePartition((row) => [row, 0]), "part (0, 0) and part (0, 1) both go to part (0, 0)"],
        [
          () => m.permutePartition((row, col) => [1 - row, col]),
          "part (1, 0) has 2 x 2 elements, but part (0, 0) has 3 x 2",
        ],
        [() => m.broadcastPartition(2, 0), "outside the 2 x 2 process grid"],
        [() => m.rotateRows(0.5), "must be an integer; got 0.5"],
        [() => m.rotateRows(gang.rank), "CollectiveMismatchError"],
        [() => m.transposeLocal(), "part (0, 0) has 3 x 2 elements"],
        [() => m.redistribute(twice), "parts 0 and 1 of a matrix on rank 1"],
        [() => m.redistribute(balanced(5, 2)), "two-dimensional partition"],
      ];
      for (const [call, message] of cases) expect(await failureOf(call)).toContain(message);
    },
    undefined,
    { counts: [4] },
  ));
