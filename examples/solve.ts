import { spmd } from "paragang";
import { DArray, DMatrix } from "paragang/containers";
import { cholesky, multiply, norm, solve, solveCholesky, subtract } from "paragang/linalg";
import { parseCommandLine, refuse } from "./command-line/parse";

const USAGE = `Usage: bun examples/solve.ts A.mtx [b.mtx] [--cholesky] [--output x.mtx]

Solves A x = b on every core, and prints the scaled residual |A x - b| / (eps n (|A| |x| + |b|))
in the infinity norm. A sound solution has one below 16. Files may be Matrix Market, .npy or .csv.

  b.mtx         one column per right-hand side; by default the b for which x is all ones
  --cholesky    A is symmetric positive definite, which halves the work
  --output, -o  writes x to this file`;

const { values: flags, positionals: files } = parseCommandLine(USAGE, {
  cholesky: { type: "boolean" },
  output: { type: "string", short: "o" },
});
const [matrixFile, sidesFile] = files;
if (matrixFile === undefined || files.length > 2) refuse(USAGE, "Give one or two files.");

const report = await spmd(async (gang) => {
  const a = await DMatrix.read(gang, matrixFile);
  const b = sidesFile ? await DMatrix.read(gang, sidesFile) : await multiply(a, DArray.filled(gang, a.cols, 1));

  const started = performance.now();
  const x = flags.cholesky ? await solveCholesky(await cholesky(a), b) : await solve(a, b);
  const seconds = (performance.now() - started) / 1000;
  if (flags.output) await x.write(flags.output);

  const size = (operand: typeof b) => norm(operand, { kind: "infinity" });
  const residual = await size(await subtract(await multiply(a, x), b));
  const scale = Number.EPSILON * a.rows * ((await size(a)) * (await size(x)) + (await size(b)));
  return { order: a.rows, locations: gang.size, seconds, scaled: residual === 0 ? 0 : residual / scale };
});

console.log(`Solved ${report.order} equations on ${report.locations} locations in ${report.seconds.toFixed(3)} s`);
console.log(`Scaled residual: ${report.scaled.toPrecision(3)}`);
