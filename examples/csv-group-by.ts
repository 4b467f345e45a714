import { spmd } from "paragang";
import { Dataset } from "paragang/dataflow";
import { exitWithReason } from "./command-line/fail";
import { parseCommandLine, refuse } from "./command-line/parse";

const USAGE = `Usage: bun examples/csv-group-by.ts FILE.csv --by COLUMN --mean COLUMN [--output OUT.csv]

For each value of one column, prints the number of rows and the mean of another column. Missing values, such as NA,
are left out of the mean. For example: penguins.csv --by species --mean body_mass_g`;

const { values: flags, positionals } = parseCommandLine(USAGE, {
  by: { type: "string" },
  mean: { type: "string" },
  output: { type: "string" },
});
const [path] = positionals;
const { by, mean, output } = flags;
if (!path || positionals.length > 1 || !by || !mean) refuse(USAGE);

await spmd(async (gang) => {
  const groups = Dataset.readCsv(gang, path, { numeric: [mean] })
    .map((row) => {
      if (!Object.hasOwn(row, by))
        throw new Error(`${path} has no column "${by}", only ${Object.keys(row).join(", ")}`);
      const value = Number(row[mean]);
      const isMissing = Number.isNaN(value);
      return { key: row[by], rows: 1, values: isMissing ? 0 : 1, sum: isMissing ? 0 : value };
    })
    .reduceByKey(
      ({ key }) => key,
      (a, b) => ({ key: a.key, rows: a.rows + b.rows, values: a.values + b.values, sum: a.sum + b.sum }),
    )
    .map(({ key, rows, values, sum }) => ({ key, rows, mean: sum / values }))
    .sortBy(({ key }) => key);

  const columns = [by, "rows", `mean ${mean}`];
  if (output) await groups.map(Object.values).writeCsv(output, { columns });
  else {
    const lines = groups.map((group) => [group.key, group.rows, group.mean.toFixed(6)].join("\t"));
    await Dataset.from(gang, [columns.join("\t")])
      .concat(lines)
      .print();
  }
}).catch(exitWithReason);
