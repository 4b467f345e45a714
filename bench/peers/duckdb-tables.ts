// The jobs of bench/tables in DuckDB, on two threads: bun duckdb-tables.ts JOB INPUT [SECOND].
import { DuckDBInstance } from "@duckdb/node-api";
import { weightInSql } from "../tables/checksum";

const [job, input, second] = process.argv.slice(2) as [string, string, string];

const quoted = (text = "") => `'${text.replaceAll("'", "''")}'`;
/** With the types given, DuckDB does not spend time on guessing them. */
const csv = (path: string, columns: Record<string, string>) => {
  const types = Object.entries(columns).map(([name, type]) => `"${name}": '${type}'`);
  return `read_csv(${quoted(path)}, columns = {${types}}, header = true, auto_detect = false, quote = '"')`;
};
const [TEXT, WHOLE] = ["VARCHAR", "INTEGER"];
const SALE = {
  region: TEXT,
  product: TEXT,
  customer: WHOLE,
  quantity: WHOLE,
  price: "DOUBLE",
  day: "DATE",
  note: TEXT,
};
const sales = csv(input, SALE);
const customers = csv(second, { customer: WHOLE, segment: TEXT });
const requests = csv(input, {
  id: "BIGINT",
  at: "TIMESTAMP",
  path: TEXT,
  agent: TEXT,
  status: WHOLE,
  cached: "BOOLEAN",
  millis: "DOUBLE",
  bytes: WHOLE,
});

const summary = (rows: string, key: string, isText: boolean, value = "revenue") =>
  `SELECT count(*)::DOUBLE AS "rows", sum(${weightInSql(key, value, isText)})::DOUBLE AS weight FROM (${rows})`;
const revenueBy = (keys: string, from: string) =>
  `SELECT ${keys}, sum(quantity * price) AS revenue FROM ${from} GROUP BY ALL`;

/** Equal for files with the same rows and the same order of prices, however they spell dates and numbers. */
function checksum(order: string): string {
  const rows = csv(input, { ...SALE, day: "TIMESTAMP" });
  return `SELECT count(*)::DOUBLE AS "rows", sum(content)::VARCHAR AS content, sum(hash(place, price))::VARCHAR AS prices
    FROM (SELECT hash(region, product, customer, quantity, price, day, note) AS content, price, row_number() ${order} AS place FROM ${rows})`;
}

const queries = {
  groups: summary(revenueBy("region, product", sales), "region || product", true),
  parquet: summary(revenueBy("region, product", `read_parquet(${quoted(input)})`), "region || product", true),
  customers: summary(revenueBy("customer", sales), "customer", false),
  join: summary(revenueBy("segment", `${sales} JOIN ${customers} USING (customer)`), "segment", true),
  sort: `COPY (FROM ${sales} ORDER BY price) TO ${quoted(second)}`,
  objects: summary(
    `SELECT row_number() OVER (ORDER BY price) - 1 AS place, price FROM ${sales}`,
    "place",
    false,
    "price",
  ),
  requests: summary(
    `SELECT path, count(*) + coalesce(avg(millis), 0) + epoch_ms(max("at")) % 1000 AS revenue
     FROM ${requests} WHERE status = 200 AND NOT cached GROUP BY path`,
    "path",
    true,
  ),
  "to parquet": `COPY (FROM ${sales}) TO ${quoted(second)} (FORMAT parquet)`,
  checksum: checksum("OVER ()"),
  "sorted checksum": checksum("OVER (ORDER BY price)"),
};

const connection = await (await DuckDBInstance.create(":memory:", { threads: "2" })).connect();
const [result] = (await connection.runAndReadAll(queries[job])).getRowObjectsJson();
console.log(JSON.stringify({ result }));
