// Times one way to read a file: bun read.ts records|matrix FILE
import { spmd } from "paragang";
import { DMatrix } from "paragang/containers";
import { Dataset } from "paragang/dataflow";
import { timeMedian } from "../harness/timing";

const [what, path] = process.argv.slice(2);

async function readRecords(gang) {
  const lengths = Dataset.readCsv(gang, path).map((row) => row.city.length + row.note.length + Number(row.amount));
  return lengths.sum();
}

async function readMatrix(gang) {
  using matrix = await DMatrix.read(gang, path);
  return await matrix.fold((a, b) => a + b);
}

const { seconds, result } = await spmd((gang) => {
  const read = what === "records" ? readRecords : readMatrix;
  return timeMedian(() => read(gang), { repeats: 3, before: () => gang.barrier() });
});
console.log(JSON.stringify({ seconds, checksum: result }));
