import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { checkEqual, commandPeer, defineSuite, npmPeer, pathPeer, runBun, runText, takeTurns } from "../harness";
import { digest } from "./digest";
import { records, VOCABULARY, zipfText } from "./inputs";

const DUCKDB = npmPeer("@duckdb/node-api");
const GNU_SORT = commandPeer("GNU sort", ["sort"], "apt install coreutils");
const THRILL = pathPeer("Thrill", "PARAGANG_BENCH_THRILL", "put its word_count_run and terasort in one folder");

const script = (name: string) => join(import.meta.dir, name);
const sizes = ({ quick }) => ({ text: quick ? 2 : 256, records: quick ? 10 : 500, doubles: quick ? 2e5 : 20e6 });
const rounds = ({ quick }) => (quick ? 1 : 3);
const bySeconds = (run) => run.seconds;

/** A whole process's wall time, and the JSON that it prints. */
async function timed(file: string, args: string[], env = {}) {
  const { seconds, stdout } = await runText([process.execPath, file, ...args], {
    env: { PARAGANG_LOCATIONS: "2", ...env },
  });
  return { seconds, result: JSON.parse(stdout) };
}

/** Runs `write` with an empty folder, and adds `summarise` of the files that it made there, in name order. */
async function withOutput(write, summarise) {
  const folder = mkdtempSync(join(tmpdir(), "paragang-bench-"));
  try {
    const run = await write(folder);
    const files = readdirSync(folder).sort();
    return { ...run, output: summarise(files.map((name) => readFileSync(join(folder, name)))) };
  } finally {
    rmSync(folder, { recursive: true });
  }
}

const checksum = (files: Buffer[]) => files.reduce((crc, bytes) => Bun.hash.crc32(bytes, crc), 0);

function thrill(program: string, input: string, folder: string) {
  const command = [join(process.env.PARAGANG_BENCH_THRILL, program), "-o", join(folder, "part-@@@@-####"), input];
  return runText(command, { env: { THRILL_NET: "local", THRILL_LOCAL: "1", THRILL_WORKERS_PER_HOST: "2" } });
}

async function thrillWordCount(input: string) {
  const parse = (files: Buffer[]) => {
    const lines = files.join("").trimEnd().split("\n");
    return digest(lines.map((line) => line.split(": ")).map(([word, count]) => [word, Number(count)]));
  };
  const { seconds, output } = await withOutput((folder) => thrill("word_count_run", input, folder), parse);
  return { seconds, result: output };
}

const sortRecords = (input: string, env = {}) =>
  withOutput((folder) => timed(script("sort-records.ts"), [input, join(folder, "sorted")], env), checksum);

function gnuSort(input: string) {
  const command = (folder) => ["sort", "--parallel=2", "-S", "2G", "-o", join(folder, "sorted"), input];
  return withOutput((folder) => runText(command(folder), { env: { LC_ALL: "C" } }), checksum);
}

/** Runs ours and the peers in turn, checks `field` equal, and reports a row for each peer. */
async function contest(bench, name, field, ours, peers: [name: string, run: unknown, target: unknown][]) {
  const contenders = { ours, ...Object.fromEntries(peers.map(([peer, run]) => [peer, run])) };
  const runs = await takeTurns(rounds(bench), contenders, bySeconds);
  if (peers.length === 0) bench.row({ name, unit: "s", ours: runs.ours.seconds });
  for (const [peer, , target] of peers) {
    checkEqual(`${name} beside ${peer}`, runs.ours[field], runs[peer][field]);
    bench.row({ name, unit: "s", ours: runs.ours.seconds, peer: { name: peer, value: runs[peer].seconds }, target });
  }
}

export default defineSuite({
  title: "Dataflow",
  method: `Two locations, beside peers on two threads, but for the plain loop and \`Float64Array.sort\`, which have one.
Contenders take turns, and each figure is the median of three. Word counts and file sorts are timed as whole processes,
start-up included, with the input in the page cache.

The text has 12 words a line, drawn by Zipf's law from ${VOCABULARY.toLocaleString("en-US")}. All word counts must agree on a
checksum of every word and count. The doubles are uniform in [0, 1); their sort is timed in the process, from kept input
to kept output, and compared by checksum. Records are lines of 100 bytes with a random 10-byte key; all outputs must be
the same bytes. GNU sort runs with \`LC_ALL=C -S 2G\`. Past memory, each location sorts 8 times its \`PARAGANG_MEMORY\`,
and peak memory is the largest resident set of a location. The scaling rows time the job alone, without start-up.

Two of ours are specialised. \`tokenize\` counts bytes and makes no strings, where DuckDB and Thrill run general operators; it
pays for a pass that checks the file's encoding. Both sorts of doubles are bucket sorts, and a comparator is only used to check
the result; they pay for fresh pages and for sending half of the items.`,

  async prepare(bench) {
    const { text, records: megabytes } = sizes(bench);
    await zipfText(text);
    await records(megabytes);
    await records(megabytes / 10);
  },

  async run(bench) {
    const size = sizes(bench);
    const text = await zipfText(size.text);
    const input = await records(size.records);
    const tenth = await records(size.records / 10);

    await bench.case("word count by split", () =>
      contest(
        bench,
        `Word count, ${size.text} MB, by split and reducePair`,
        "result",
        () => timed(script("word-count.ts"), ["split", text]),
        [["A plain loop", () => timed(script("plain-word-count.ts"), [text]), { atMost: 1 / 2.5 }]],
      ),
    );

    await bench.case("word count by tokenize", () => {
      const peers = [];
      if (bench.has(DUCKDB))
        peers.push(["DuckDB", () => timed(script("../peers/duckdb-word-count.ts"), [text]), { atMost: 1 }]);
      if (bench.has(THRILL)) peers.push(["Thrill", () => thrillWordCount(text), { atMost: 1 }]);
      const ours = () => timed(script("word-count.ts"), ["tokenize", text]);
      return contest(bench, `Word count, ${size.text} MB, by tokenize`, "result", ours, peers);
    });

    await bench.case("sort doubles", async () => {
      const run = (style) => runBun(script("sort-doubles.ts"), { args: [style, size.doubles] });
      const alone = await run("alone");
      for (const [style, call] of [
        ["natural", "sort()"],
        ["comparator", "sort((a, b) => a - b)"],
      ]) {
        const ours = await run(style);
        checkEqual(call, ours.checksum, alone.checksum);
        const peer = { name: "Float64Array.sort", value: alone.seconds };
        const name = `${size.doubles / 1e6} million doubles, \`${call}\``;
        bench.row({ name, unit: "s", ours: ours.seconds, peer, target: { atMost: 1 / 1.5 } });
      }
    });

    await bench.case("sort records", () => {
      const peers = [];
      if (bench.has(GNU_SORT)) peers.push(["sort --parallel=2", () => gnuSort(input), { atMost: 1 }]);
      if (bench.has(THRILL)) {
        peers.push([
          "Thrill",
          () => withOutput((folder) => thrill("terasort", input, folder), checksum),
          { atMost: 1.2 },
        ]);
      }
      return contest(bench, `${size.records} MB of records, file to file`, "output", () => sortRecords(input), peers);
    });

    const budget = Math.floor((size.records * 1e6) / 2 / 8);
    const expected = new Map();
    for (const [where, env] of [
      ["in memory", {}],
      ["past memory", { PARAGANG_MEMORY: String(budget) }],
    ] as const) {
      await bench.case(`scaling ${where}`, async () => {
        const contenders = { small: () => sortRecords(tenth, env), large: () => sortRecords(input, env) };
        const { small, large } = await takeTurns(rounds(bench), contenders, (run) => run.result.seconds);
        for (const [file, run] of [
          [tenth, small],
          [input, large],
        ]) {
          if (!expected.has(file)) expected.set(file, await (bench.has(GNU_SORT) ? gnuSort(file) : sortRecords(file)));
          checkEqual(`sorting ${where}`, run.output, expected.get(file).output);
        }
        const peer = { name: "A tenth of the input", value: small.result.seconds };
        const name = `Sorting ${size.records} MB ${where}`;
        bench.row({ name, unit: "s", ours: large.result.seconds, peer, target: { atMost: 13 } });
        if (where === "in memory") return;
        const megabytes = Math.floor(budget / 2 ** 20);
        const target = { atMost: 2 * megabytes + 100 };
        bench.row({
          name: `Peak memory, on a budget of ${megabytes} MB`,
          unit: "MB",
          ours: large.result.peakMegabytes,
          target,
        });
        const count = size.records * 1e4;
        const objects = await runBun(script("sort-objects.ts"), { args: [count], env });
        checkEqual("the objects that are in place", objects.inPlace, count);
        bench.row({ name: "The same, sorting objects", unit: "MB", ours: objects.peakMegabytes, target });
      });
    }
  },
});
