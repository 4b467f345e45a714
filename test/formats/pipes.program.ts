// Runs two jobs on the same CSV sources: bun pipes.program.ts PATH...
import { spmd } from "paragang";
import { Dataset } from "paragang/dataflow";

await spmd(async (gang) => {
  const values = Dataset.readCsv(gang, process.argv.slice(2), { numeric: true }).map((row) => row.a);
  gang.print(`${await values.size()} rows, sum ${await values.sum()}`);
});
