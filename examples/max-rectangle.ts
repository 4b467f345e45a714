import { type Gang, spmd } from "paragang";
import { DArray, DMatrix } from "paragang/containers";
import { exitWithReason } from "./command-line/fail";
import { readArguments } from "./containers/arguments";

const { size, file } = readArguments(
  `Usage: bun examples/max-rectangle.ts [--size 128] [--file MATRIX]

Finds the largest sum of a rectangle in a matrix: one from a .csv, .mtx or .npy file, or else a made-up one.`,
  { size: 128, file: "" },
);

/** What the blocks around it need to know of a block. */
interface Summary {
  readonly rows: number;
  readonly cols: number;
  readonly cells: Float64Array;
  readonly best: number;
  /** At `a * cols + b`, the best rectangle of the columns a to b that touches the top edge, or the bottom one. */
  readonly top: Float64Array;
  readonly bottom: Float64Array;
  /** At `a * rows + b`, the best rectangle of the rows a to b that touches the left edge, or the right one. */
  readonly left: Float64Array;
  readonly right: Float64Array;
}

function single(value: number): Summary {
  const cells = Float64Array.of(value);
  return { rows: 1, cols: 1, cells, best: value, top: cells, bottom: cells, left: cells, right: cells };
}

function transposed({ rows, cols, cells, best, top, bottom, left, right }: Summary): Summary {
  const flipped = cells.map((_, k) => cells[(k % rows) * cols + Math.floor(k / rows)]!);
  return { rows: cols, cols: rows, cells: flipped, best, top: left, bottom: right, left: top, right: bottom };
}

/** Returns a function that sums the rows `a` to `b` of the columns `c` to `d` in constant time. */
function rectangleSums(cells: Float64Array, cols: number) {
  const sums = new Float64Array(cells.length);
  const upTo = (i: number, j: number) => (i < 0 || j < 0 ? 0 : sums[i * cols + j]!);
  for (const [k, value] of cells.entries()) {
    const [i, j] = [Math.floor(k / cols), k % cols];
    sums[k] = value + upTo(i - 1, j) + upTo(i, j - 1) - upTo(i - 1, j - 1);
  }
  return (a: number, b: number, c: number, d: number) =>
    upTo(b, d) - upTo(a - 1, d) - upTo(b, c - 1) + upTo(a - 1, c - 1);
}

/** The table of `f(a, b)` for all spans `a <= b < n`. The gang that holds the two blocks shares the work. */
function spans(gang: Gang, n: number, f: (a: number, b: number) => number): Promise<Float64Array> {
  const entry = (k: number) => (Math.floor(k / n) <= k % n ? f(Math.floor(k / n), k % n) : -Infinity);
  if (gang.size === 1) return Promise.resolve(new Float64Array(n * n).map((_, k) => entry(k)));
  return DArray.generate(gang, n * n, entry, { distribution: "cyclic" }).allGather();
}

async function above(upper: Summary, lower: Summary, gang: Gang): Promise<Summary> {
  const { rows: seam, cols } = upper;
  const rows = seam + lower.rows;
  const cells = new Float64Array(rows * cols);
  cells.set(upper.cells);
  cells.set(lower.cells, seam * cols);
  const sum = rectangleSums(cells, cols);

  const side = (edge: "left" | "right") =>
    spans(gang, rows, (a, b) => {
      if (b < seam) return upper[edge][a * seam + b]!;
      if (a >= seam) return lower[edge][(a - seam) * lower.rows + b - seam]!;
      let best = -Infinity;
      for (let j = 0; j < cols; j++) best = Math.max(best, edge === "left" ? sum(a, b, 0, j) : sum(a, b, j, cols - 1));
      return best;
    });
  const through = (k: number, a: number, b: number) => sum(a, b, Math.floor(k / cols), k % cols);
  return {
    rows,
    cols,
    cells,
    best: upper.bottom.reduce((best, x, k) => Math.max(best, x + lower.top[k]!), Math.max(upper.best, lower.best)),
    top: upper.top.map((x, k) => Math.max(x, through(k, 0, seam - 1) + lower.top[k]!)),
    bottom: lower.bottom.map((x, k) => Math.max(x, upper.bottom[k]! + through(k, seam, rows - 1))),
    left: await side("left"),
    right: await side("right"),
  };
}

const beside = async (left: Summary, right: Summary, gang: Gang) =>
  transposed(await above(transposed(left), transposed(right), gang));

const madeUp = (i: number, j: number) => ((i * i * 31 + j * j * 17 + i * j * 7) % 199) - 99;

await spmd(async (gang) => {
  const options = { distribution: "rectangle" } as const;
  const matrix = file ? await DMatrix.read(gang, file, options) : DMatrix.generate(gang, size, size, madeUp, options);
  const { best } = await matrix.cata(single, { above, beside }, { evaluation: "nested" });
  gang.print(`The largest sum of a rectangle in the ${matrix.rows} x ${matrix.cols} matrix is ${best}.`);
}).catch(exitWithReason);
