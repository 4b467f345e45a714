// Checked by tsc, and never run: rows get their types with no cast, and misuse does not compile.
import type { Gang } from "paragang";
import { aggregator, count, Dataset, max, mean, min, standardDeviation, sum } from "paragang/dataflow";

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
declare function itemsAre<Expected>(): <T>(
  dataset: Dataset<T>,
  ...proof: Same<T, Expected> extends true ? [] : [never]
) => void;
declare const gang: Gang;

const sales = Dataset.readCsv(gang, "sales.csv", {
  schema: { region: "string", customer: "number", price: "number", id: "bigint", day: "date", tip: "number?" },
});
itemsAre<{ region: string; customer: number; price: number; id: bigint; day: Date; tip: number | null }>()(sales);

const totals = sales.aggregate(["region"], {
  orders: count(),
  tipped: count("tip"),
  revenue: sum("price"),
  ids: sum("id"),
  tips: sum("tip"),
  net: mean((row) => row.price / 1.2),
  centre: mean((row) => [row.price, row.customer]),
  spread: standardDeviation("price"),
  first: min("day"),
  longest: max((row) => row.region.length),
  buyers: aggregator("customer", {
    start: () => new Set<number>(),
    add: (seen, customer) => seen.add(customer),
    merge: (some, more) => some.union(more),
    finish: (seen) => seen.size,
  }),
  product: aggregator((row) => row.tip, { start: () => 1, add: (all, tip) => all * tip, merge: (a, b) => a * b }),
});
itemsAre<{
  region: string;
  orders: number;
  tipped: number;
  revenue: number;
  ids: bigint;
  tips: number | null;
  net: number;
  centre: number[];
  spread: number;
  first: Date;
  longest: number;
  buyers: number;
  product: number;
}>()(totals);

const customers = Dataset.readParquet(gang, "customers/*.parquet", { columns: ["customer", "segment"] });
sales
  .leftJoin(
    customers,
    (s) => s.customer,
    (c) => c.customer,
    (s, c) => ({ ...s, segment: c?.segment }),
  )
  .aggregate(["segment"], { revenue: sum("price") });
customers.aggregate(["segment"], { customers: sum("customer") });
Dataset.readCsv(gang, "a.csv", { numeric: ["price"] }).aggregate(["region"], { revenue: sum("price") });
itemsAre<{ paid: boolean | null }>()(Dataset.readJsonLines(gang, "a.jsonl", { schema: { paid: "boolean?" } }));
itemsAre<{ a: 1 }>()(Dataset.readJsonLines<{ a: 1 }>(gang, "a.jsonl"));
itemsAre<string>()(Dataset.from(gang, ["a"]).mapAsync((path) => Bun.file(path).text(), { concurrency: 8 }));

// @ts-expect-error The column is misspelt.
sales.map((row) => row.pirce);
// @ts-expect-error The key is misspelt.
sales.aggregate(["regoin"], {});
// @ts-expect-error The column is misspelt.
sales.aggregate([], { revenue: sum("pirce") });
// @ts-expect-error Strings have no sum.
sales.aggregate([], { revenue: sum("region") });
// @ts-expect-error There is no such type.
Dataset.readCsv(gang, "a.csv", { schema: { price: "float" } });
sales.leftJoin(
  customers,
  (s) => s.customer,
  (c) => c.customer,
  // @ts-expect-error A sale may have no customer.
  (_, c) => c.segment,
);
