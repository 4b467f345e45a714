import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { cached, checkEqual, defineSuite, npmPeer, runBun, runText, takeTurns } from "../harness";
import { customers, requests, sales } from "./inputs";

const DUCKDB = npmPeer("@duckdb/node-api");
const BUDGET_MEGABYTES = 256;
/** Small enough that the quick inputs spill too. */
const QUICK_BUDGET_MEGABYTES = 2;
const TOLERANCE = { tolerance: 1e-9 };

const rowsOf = ({ quick }) => (quick ? 50_000 : 5_000_000);
const salesOf = (rows: number, variant?: "skewed" | "long") => sales(rows, rows / 5, variant);

/** A whole process's wall time, and what it prints. */
async function timed(script: string, args: string[], env = {}) {
  const command = [process.execPath, join(import.meta.dir, script), ...args];
  const { seconds, stdout } = await runText(command, { env: { PARAGANG_LOCATIONS: "2", ...env }, timeout: 900 });
  return { seconds, ...JSON.parse(stdout) };
}

const duckdb = (job: string, ...paths: string[]) => timed("../peers/duckdb-tables.ts", [job, ...paths]);
const plain = (job: string, ...paths: string[]) => timed("plain.ts", [job, ...paths]);
const ours =
  (style: string, env = {}) =>
  (job: string, ...paths: string[]) =>
    timed("jobs.ts", [job, style, ...paths], env);

/** Runs a job. A sort's result is a checksum of its file, which is worked out only the first time. */
function contender(run: typeof duckdb, job: string, inputs: string[]) {
  if (job !== "sort") return () => run(job, ...inputs);
  let result: unknown;
  return async () => {
    const folder = mkdtempSync(join(tmpdir(), "paragang-bench-"));
    try {
      const outcome = await run(job, inputs[0], join(folder, "sorted.csv"));
      result ??= (await duckdb("checksum", join(folder, "sorted.csv"))).result;
      return { ...outcome, result };
    } finally {
      rmSync(folder, { recursive: true });
    }
  };
}

const STYLES = { released: "by callbacks", schema: "by schema" };

/** `targets` has each style to run, and the most that it may take as a multiple of DuckDB's time. */
async function contest(bench, name: string, job: string, inputs: string[], targets, { withLoop = false } = {}) {
  const contenders = Object.fromEntries([
    ...Object.keys(targets).map((style) => [style, contender(ours(style), job, inputs)]),
    ["DuckDB", contender(duckdb, job, inputs)],
  ]);
  const runs = await takeTurns(bench.quick ? 1 : 3, contenders, (run) => run.seconds);
  const report = (style: string, peer: string, run, atMost?: number) => {
    checkEqual(`${name} beside ${peer}`, runs[style].result, run.result, TOLERANCE);
    const row = { name: `${name}, ${STYLES[style]}`, unit: "s", ours: runs[style].seconds };
    bench.row({ ...row, peer: { name: peer, value: run.seconds }, target: atMost && { atMost } });
  };
  for (const [style, atMost] of Object.entries(targets)) report(style, "DuckDB", runs.DuckDB, atMost as number);
  if (withLoop) report("released", "A plain loop", await contender(plain, job, inputs)());
}

async function parquetOf(rows: number) {
  const csv = await salesOf(rows);
  return cached(`sales-${rows}.parquet`, (path) => duckdb("to parquet", csv, path));
}

const JOBS = [
  ["groups", "Group by two strings", { released: 1.7, schema: 1 }],
  ["customers", "Sum by customer", { released: 1.7, schema: 1 }],
  ["join", "Join, then sum by segment", { released: 2, schema: 1.2 }],
  ["sort", "Sort by price, and write CSV", { released: 2, schema: 1.3 }],
] as const;

export default defineSuite({
  title: "Tables",
  method: `Whole processes on two locations, start-up included, beside DuckDB on two threads and a plain loop on one. Contenders
take turns, and each figure is the median of three; the plain loop, k-means and the rows on a budget run once. Inputs are
in the page cache, and the C code is in its own. DuckDB is told the columns' types. All results must agree with its own
on a checksum of every row, and sorted files also on the order of their prices.

The sales are 5 million rows of CSV (235 MB): a region and a product of 100 each, one of a million customers, a quantity,
a price, a day and a note. Each customer has one of 8 segments. "By callbacks" is \`numeric\`, \`map\`, \`reducePair\`,
\`innerJoin\` and \`sortBy\`; "by schema" is \`schema\` and \`aggregate\`. Most of these callbacks are simple enough to
[run on whole columns](tables.md#what-makes-it-fast). In the skewed sales one customer has half of the
rows, and the long strings have 60 and 120 bytes. The requests are 3 million rows with quoted text, timestamps, booleans
and missing numbers, filtered and then grouped by about 100,000 paths. DuckDB wrote the Parquet file.

On the budget of ${BUDGET_MEGABYTES} MB, ten times the rows have ten times the customers, and peak memory is the largest resident
set of a location. k-means is the example's, on 5 million points of 4 axes in 10 clusters; only its 20 iterations are timed.

Of each whole process about 0.35 s is start-up, in which the supervisor and then the locations load the library; DuckDB's
is about 0.1 s.`,

  async prepare(bench) {
    const rows = rowsOf(bench);
    for (const each of bench.quick ? [rows] : [rows, 10 * rows])
      await Promise.all([salesOf(each), customers(each / 5)]);
    await Promise.all([salesOf(rows, "skewed"), salesOf(rows / 2.5, "long"), requests(0.6 * rows)]);
    if (bench.has(DUCKDB)) await parquetOf(rows);
  },

  async run(bench) {
    const rows = rowsOf(bench);
    const inputsOf = (count: number) => Promise.all([salesOf(count), customers(count / 5)]);

    await bench.case("k-means", async () => {
      const run = (style) => runBun(join(import.meta.dir, "k-means.ts"), { args: [style, rows, 4, 10] });
      const [loop, dataset] = [await run("plain"), await run("dataset")];
      checkEqual("the clusters", dataset.result, loop.result, TOLERANCE);
      const peer = { name: "A plain loop", value: loop.seconds };
      bench.row({ name: "k-means", unit: "s", ours: dataset.seconds, peer, target: { atMost: 1 / 1.5 } });
    });
    if (!bench.has(DUCKDB)) return;

    for (const [job, name, targets] of JOBS) {
      await bench.case(`sales ${job}`, async () =>
        contest(bench, name, job, await inputsOf(rows), targets, { withLoop: true }),
      );
    }
    await bench.case("parquet", async () => {
      await contest(bench, "The first job from Parquet", "parquet", [await parquetOf(rows)], { schema: 3 });
    });
    await bench.case("other: skewed", async () => {
      const inputs = [await salesOf(rows, "skewed"), await customers(rows / 5)];
      await contest(bench, "The join with a skewed key", "join", inputs, { schema: undefined });
    });
    await bench.case("other: long strings", async () => {
      const inputs = [await salesOf(rows / 2.5, "long")];
      await contest(bench, `Group ${rows / 2.5e6} million rows by long strings`, "groups", inputs, {
        schema: undefined,
      });
    });
    await bench.case("other: requests", async () => {
      await contest(bench, "Requests by path", "requests", [await requests(0.6 * rows)], { schema: undefined });
    });

    const budget = bench.quick ? QUICK_BUDGET_MEGABYTES : BUDGET_MEGABYTES;
    const env = { PARAGANG_MEMORY: `${budget}MB` };
    const onBudget = async (style: string, job: string, count: number) => {
      const inputs = await inputsOf(count);
      const run = await contender(ours(style, env), job, inputs)();
      if (job !== "sort") checkEqual(job, run.result, (await duckdb(job, ...inputs)).result, TOLERANCE);
      else checkEqual(job, run.result, (await duckdb("sorted checksum", inputs[0])).result);
      return run;
    };
    const reportPeak = (name: string, run) => {
      bench.row({
        name: `${name}: peak memory`,
        unit: "MB",
        ours: run.peakMegabytes,
        target: { atMost: 2 * budget + 100 },
      });
    };
    for (const [job, name] of JOBS.slice(1)) {
      await bench.case(`budget ${job}`, async () => {
        if (bench.quick) return reportPeak(`${name}, on the budget`, await onBudget("schema", job, rows));
        const [small, large] = [await onBudget("schema", job, rows), await onBudget("schema", job, 10 * rows)];
        const title = `${name}, ten times the rows on the budget`;
        const peer = { name: "A tenth of the rows", value: small.seconds };
        bench.row({ name: title, unit: "s", ours: large.seconds, peer, target: { atMost: 13 } });
        reportPeak(title, large);
      });
    }
    await bench.case("budget objects", async () => {
      reportPeak(
        "Irregular objects, sorted by a comparator on the budget",
        await onBudget("released", "objects", rows),
      );
    });
  },
});
