import { spmd } from "paragang";
import { count, Dataset, mean } from "paragang/dataflow";
import { exitWithReason } from "./command-line/fail";
import { parseCommandLine, refuse } from "./command-line/parse";

const USAGE = `Usage: bun examples/csv-group-by.ts FILE.csv --by COLUMN --mean COLUMN [--output OUT.csv]

For each value of one column, gives the number of rows and the mean of another column. Missing values, such as NA,
are left out of the mean. For example: penguins.csv --by species --mean body_mass_g`;

const { values: flags, positionals } = parseCommandLine(USAGE, {
  by: { type: "string" },
  mean: { type: "string" },
  output: { type: "string" },
});
const [path] = positionals;
const { by, mean: of, output } = flags;
if (!path || positionals.length > 1 || !by || !of) refuse(USAGE);

await spmd(async (gang) => {
  const groups = Dataset.readCsv(gang, path, { schema: { [by]: "string", [of]: "number" } })
    .map((row) => ({ key: row[by], value: Number(row[of]) }))
    .aggregate(["key"], { rows: count(), mean: mean("value") })
    .sortBy((group) => group.key);

  const columns = [by, "rows", `mean ${of}`];
  if (output) await groups.map(Object.values).writeCsv(output, { columns });
  else {
    const lines = await groups.map((group) => [group.key, group.rows, group.mean.toFixed(6)].join("\t")).gather();
    if (lines !== undefined) console.log([columns.join("\t"), ...lines].join("\n"));
  }
}).catch(exitWithReason);
