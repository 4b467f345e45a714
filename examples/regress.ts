import { type Gang, spmd } from "paragang";
import { DMatrix } from "paragang/containers";
import { fitRegression, type RegressionModel } from "paragang/sparse-grid";
import { exitWithReason } from "./command-line/fail";
import { parseCommandLine, refuse } from "./command-line/parse";

const USAGE = `Usage: bun examples/regress.ts DATA [--test FILE] [--folds K] [--target COLUMN] [--save MODEL.json]

Fits a sparse grid to a CSV or ARFF table of numbers, and prints its error on a test file, or else by K-fold
cross-validation (default 5). The target is the last column, or the one given, counted from 1.
The test file's columns are matched by name, if both files name them.
If the target has just two values, the accuracy as a classifier is printed too.`;

const text = { type: "string" } as const;
const { values, positionals } = parseCommandLine(USAGE, {
  test: text,
  folds: { ...text, default: "5" },
  target: text,
  save: text,
});
const [path] = positionals;
const folds = Number(values.folds);
if (!path || positionals.length > 1) refuse(USAGE, "Give one data file.");
if (!Number.isInteger(folds) || folds < 2) refuse(USAGE, `--folds must be at least 2; got "${values.folds}"`);

type Sample = { index: number; inputs: number[]; target: number };

/** This location's rows. `select` names the columns to read. */
async function readSamples(gang: Gang, file: string, select?: string[]): Promise<Sample[]> {
  using table = await DMatrix.read(gang, file, { select });
  const { local, localRows, cols } = table;
  const column = Number(values.target ?? cols) - 1;
  if (!Number.isInteger(column) || column < 0 || column >= cols) throw new Error(`--target must be from 1 to ${cols}`);
  return Array.from({ length: localRows.size }, (_, row) => {
    const cells = [...local.slice(row * cols, (row + 1) * cols)];
    const index = localRows.at(row);
    if (!cells.every(Number.isFinite))
      throw new Error(`${file}: data row ${index + 1} has a missing or infinite value`);
    return { index, inputs: cells.toSpliced(column, 1), target: cells[column]! };
  });
}

const { model, rmse, accuracy } = await spmd(async (gang) => {
  const fit = (samples: Sample[]) =>
    fitRegression(
      gang,
      samples.map(({ inputs }) => inputs),
      samples.map(({ target }) => target),
    );
  const samples = await readSamples(gang, path);
  const model = await fit(samples);
  const someTargets = [...new Set(samples.map(({ target }) => target))].slice(0, 3);
  const classes = [...new Set((await gang.allGather(someTargets)).flat())];
  const border = (classes[0]! + classes[1]!) / 2;

  let [count, squares, right] = [0, 0, 0];
  function score(fitted: RegressionModel, unseen: Sample[]) {
    for (const { inputs, target } of unseen) {
      const predicted = fitted.predict(inputs);
      count++;
      squares += (predicted - target) ** 2;
      if (predicted > border === target > border) right++;
    }
  }
  if (values.test) {
    const hasNames = (await DMatrix.readColumnNames(gang, values.test)) !== undefined;
    const names = hasNames ? await DMatrix.readColumnNames(gang, path) : undefined;
    score(model, await readSamples(gang, values.test, names));
  }
  for (let fold = 0; !values.test && fold < Math.min(folds, model.summary.rows); fold++) {
    const inFold = ({ index }: Sample) => index % folds === fold;
    score(await fit(samples.filter((sample) => !inFold(sample))), samples.filter(inFold));
  }

  const sums = await gang.allReduce(Float64Array.of(count, squares, right), (a, b) => a + b);
  return {
    model,
    rmse: Math.sqrt(sums[1]! / sums[0]!),
    accuracy: classes.length === 2 ? sums[2]! / sums[0]! : undefined,
  };
}).catch(exitWithReason);

const how = values.test ? "test" : `${folds}-fold`;
console.log(`${model.summary.rows} rows, ${model.dimensions} inputs, ${model.size} grid points`);
console.log(`${how} RMSE ${rmse.toPrecision(4)}`);
if (accuracy !== undefined) console.log(`${how} accuracy ${(100 * accuracy).toFixed(1)}%`);
if (values.save) model.save(values.save);
