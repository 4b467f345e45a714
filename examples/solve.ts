import { type Gang, spmd } from "paragang";
import { DArray, DMatrix, DSparseMatrix } from "paragang/containers";
import { cholesky, conjugateGradients, gmres, multiply, norm, solve, solveCholesky, subtract } from "paragang/linalg";
import { exitWithReason } from "./command-line/fail";
import { parseCommandLine, refuse } from "./command-line/parse";

const USAGE = `Usage: bun examples/solve.ts A.mtx [b.mtx] [--cholesky] [--dense | --sparse] [--output x.mtx]

Solves A x = b on every core, and prints the scaled residual |A x - b| / (eps n (|A| |x| + |b|))
in the infinity norm. A sound solution has one below 16. Files may be Matrix Market, .npy or .csv.
A Matrix Market matrix of over 5,000 rows that is mostly zeros is kept sparse, and solved by iteration.

  b.mtx         one column per right-hand side (one in all if sparse); by default the b for which x is all ones
  --cholesky    A is symmetric positive definite, which halves the work
  --dense       factorises A whatever its size
  --sparse      iterates whatever its size
  --output, -o  writes x to this file`;

const { values: flags, positionals: files } = parseCommandLine(USAGE, {
  cholesky: { type: "boolean" },
  dense: { type: "boolean" },
  sparse: { type: "boolean" },
  output: { type: "string", short: "o" },
});
const [matrixFile, sidesFile] = files;
if (matrixFile === undefined || files.length > 2) refuse(USAGE, "Give one or two files.");
if (flags.dense && flags.sparse) refuse(USAGE, "Give --dense or --sparse, not both.");

type Matrix = DMatrix<number, Float64Array>;
type Sides = Matrix | DArray<number, Float64Array>;

async function readMatrix(gang: Gang, path: string): Promise<Matrix | DSparseMatrix> {
  if (flags.sparse) return DSparseMatrix.read(gang, path);
  if (flags.dense || !/\.mtx(\.\w+)?$/i.test(path)) return DMatrix.read(gang, path);
  const a = await DSparseMatrix.read(gang, path);
  if (a.rows > 5000 && a.entryCount < (a.rows * a.cols) / 20) return a;
  using sparse = a;
  return await sparse.toDense();
}

async function factorise(a: Matrix, b: Sides) {
  if (flags.cholesky) return { x: await solveCholesky(await cholesky(a), b), method: "Cholesky" };
  return { x: await solve(a, b), method: "LU" };
}

/** Conjugate gradients are the quicker, and soon refuse a matrix that is not symmetric and positive definite. */
async function iterate(a: DSparseMatrix, b: Sides) {
  const options = { preconditioner: "incomplete", tolerance: 2 * Number.EPSILON * Math.max(a.rows, 1000) } as const;
  try {
    const { x, iterations } = await conjugateGradients(a, b, options);
    return { x, method: `${iterations} steps of conjugate gradients` };
  } catch (error) {
    if (flags.cholesky) throw error;
    const { x, iterations } = await gmres(a, b, { ...options, restart: 100 });
    return { x, method: `${iterations} steps of GMRES` };
  }
}

const report = await spmd(async (gang) => {
  const a = await readMatrix(gang, matrixFile);
  const b = sidesFile ? await DMatrix.read(gang, sidesFile) : await multiply(a, DArray.filled(gang, a.cols, 1));

  const started = performance.now();
  const { x, method } = await (a instanceof DSparseMatrix ? iterate(a, b) : factorise(a, b));
  const seconds = (performance.now() - started) / 1000;
  if (flags.output) await x.write(flags.output);

  const size = (operand: Sides | DSparseMatrix) => norm(operand, { kind: "infinity" });
  const residual = await size(await subtract(await multiply(a, x), b));
  const scale = Number.EPSILON * a.rows * ((await size(a)) * (await size(x)) + (await size(b)));
  return { order: a.rows, locations: gang.size, seconds, method, scaled: residual === 0 ? 0 : residual / scale };
}).catch(exitWithReason);

const { order, locations, seconds, method, scaled } = report;
console.log(`Solved ${order} equations on ${locations} locations in ${seconds.toFixed(3)} s, by ${method}`);
console.log(`Scaled residual: ${scaled.toPrecision(3)}`);
