import { DuckDBInstance } from "@duckdb/node-api";
import { digest } from "../dataflow/digest";

const connection = await (await DuckDBInstance.create(":memory:", { threads: "2" })).connect();
const result = await connection.runAndReadAll(
  `SELECT word, count(*)::DOUBLE
   FROM (SELECT unnest(string_split(line, ' ')) AS word
         FROM read_csv($path, columns = { line: 'VARCHAR' }, header = false, quote = '', auto_detect = false))
   GROUP BY word`,
  { path: process.argv[2] },
);
console.log(JSON.stringify(digest(result.getRows() as [string, number][])));
