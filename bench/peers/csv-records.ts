// Times a CSV library on the records of bench/formats: bun csv-records.ts papaparse|csv-parse FILE
import { readFileSync } from "node:fs";
import { parse } from "csv-parse/sync";
import Papa from "papaparse";
import { timeMedian } from "../harness/timing";

const [library, path] = process.argv.slice(2);

function read() {
  let sum = 0;
  const add = (row) => {
    sum += row.city.length + row.note.length + Number(row.amount);
  };
  if (library === "csv-parse") parse(readFileSync(path), { columns: true, on_record: add });
  else Papa.parse(readFileSync(path, "utf8"), { header: true, skipEmptyLines: true, step: ({ data }) => add(data) });
  return sum;
}

const { seconds, result } = await timeMedian(read, { repeats: 3 });
console.log(JSON.stringify({ seconds, checksum: result }));
