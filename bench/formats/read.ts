// Times one way to read a file: bun read.ts records|matrix|wide FILE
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

async function readWide(gang) {
  const numeric = await DMatrix.readColumnNames(gang, path);
  return Dataset.readCsv(gang, path, { numeric })
    .map((row) => Object.values(row).length)
    .sum();
}

const { seconds, result } = await spmd((gang) => {
  const read = { records: readRecords, matrix: readMatrix, wide: readWide }[what];
  return timeMedian(() => read(gang), { repeats: 3, before: () => gang.barrier() });
});
console.log(JSON.stringify({ seconds, checksum: result }));
