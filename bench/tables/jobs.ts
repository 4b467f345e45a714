// One job, as a user would write it: bun jobs.ts JOB STYLE INPUT [SECOND]. SECOND is another input, or the output.
import { spmd } from "paragang";
import { count, Dataset, max, mean, sum } from "paragang/dataflow";
import { peakMegabytes } from "../dataflow/peak";
import { weightOf } from "./checksum";

const [job, style, input, second] = process.argv.slice(2) as [string, "released" | "schema", string, string];

async function summary(weights: Dataset<number>) {
  const [rows, weight] = await Promise.all([weights.size(), weights.sum()]);
  return { rows, weight };
}

const add = (a: number, b: number) => a + b;

const released = {
  groups: (gang) =>
    summary(
      Dataset.readCsv(gang, input, { numeric: ["quantity", "price"] })
        .map((row) => [[row.region, row.product], row.quantity * row.price] as const)
        .reducePair(add)
        .map(([[region, product], revenue]) => weightOf(region + product, revenue)),
    ),
  customers: (gang) =>
    summary(
      Dataset.readCsv(gang, input, { numeric: ["customer", "quantity", "price"] })
        .map((row) => [row.customer, row.quantity * row.price] as const)
        .reducePair(add)
        .map(([customer, revenue]) => weightOf(customer, revenue)),
    ),
  join: (gang) =>
    summary(
      Dataset.readCsv(gang, input, { numeric: ["customer", "quantity", "price"] })
        .innerJoin(
          Dataset.readCsv(gang, second, { numeric: ["customer"] }),
          (sale) => sale.customer,
          (customer) => customer.customer,
          (sale, customer) => [customer.segment, sale.quantity * sale.price] as const,
        )
        .reducePair(add)
        .map(([segment, revenue]) => weightOf(segment, revenue)),
    ),
  sort: (gang) =>
    Dataset.readCsv(gang, input, { numeric: ["price"] })
      .sortBy((row) => row.price)
      .writeCsv(second),
  /** Rows that callbacks have made and changed, with a field that fits no column. */
  objects: (gang) =>
    summary(
      Dataset.readCsv(gang, input, { numeric: ["price"] })
        .map((row) => ({ price: row.price, note: row.note, tags: row.price > 500 ? [row.region] : [] }))
        .sort((a, b) => Math.sign(a.price - b.price))
        .zipWithIndex((row, index) => weightOf(index, row.price)),
    ),
};

const revenue = (row: { quantity: number; price: number }) => row.quantity * row.price;
const AMOUNTS = { quantity: "number", price: "number" } as const;

const byRegionAndProduct = (sales: Dataset<{ region: string; product: string; quantity: number; price: number }>) =>
  summary(
    sales
      .aggregate(["region", "product"], { revenue: sum(revenue) })
      .map((row) => weightOf(row.region + row.product, row.revenue)),
  );

const schema = {
  groups: (gang) =>
    byRegionAndProduct(Dataset.readCsv(gang, input, { schema: { region: "string", product: "string", ...AMOUNTS } })),
  parquet: (gang) =>
    byRegionAndProduct(Dataset.readParquet(gang, input, { columns: ["region", "product", "quantity", "price"] })),
  customers: (gang) =>
    summary(
      Dataset.readCsv(gang, input, { schema: { customer: "number", ...AMOUNTS } })
        .aggregate(["customer"], { revenue: sum(revenue) })
        .map((row) => weightOf(row.customer, row.revenue)),
    ),
  join: (gang) =>
    summary(
      Dataset.readCsv(gang, input, { schema: { customer: "number", ...AMOUNTS } })
        .innerJoin(
          Dataset.readCsv(gang, second, { schema: { customer: "number", segment: "string" } }),
          (sale) => sale.customer,
          (customer) => customer.customer,
          (sale, customer) => ({ segment: customer.segment, revenue: sale.quantity * sale.price }),
        )
        .aggregate(["segment"], { revenue: sum("revenue") })
        .map((row) => weightOf(row.segment, row.revenue)),
    ),
  sort: (gang) =>
    Dataset.readCsv(gang, input, {
      schema: { region: "string", product: "string", customer: "number", ...AMOUNTS, day: "date", note: "string" },
    })
      .sortBy((row) => row.price)
      .writeCsv(second),
  requests: (gang) =>
    summary(
      Dataset.readCsv(gang, input, {
        schema: { at: "date", path: "string", status: "number", cached: "boolean", millis: "number" },
      })
        .filter((row) => row.status === 200 && !row.cached)
        .aggregate(["path"], { hits: count(), millis: mean("millis"), last: max("at") })
        .map((row) => weightOf(row.path, row.hits + (row.millis || 0) + (row.last.getTime() % 1000))),
    ),
};

const result = await spmd(async (gang) => ({
  result: await { released, schema }[style][job](gang),
  peakMegabytes: await gang.allReduce(peakMegabytes(), Math.max),
}));
console.log(JSON.stringify(result));
