import {
  type Bench,
  cached,
  checkEqual,
  defineSuite,
  figure,
  npmPeer,
  pythonPeer,
  runBun,
  runPython,
} from "../harness";
import { WIDE_ROWS, writeCoordinates, writeRecords, writeTable, writeWide } from "./inputs";

const PYTHON_READERS = { NumPy: pythonPeer("numpy", "python3-numpy"), pandas: pythonPeer("pandas", "python3-pandas") };
const here = (file: string) => `${import.meta.dir}/${file}`;

async function inputs({ quick }: Bench) {
  const [rows, order] = quick ? [10_000, 100] : [500_000, 1000];
  return {
    records: await cached(`records-${rows}.csv`, (path) => writeRecords(path, rows)),
    CSV: await cached(`table-${order}.csv`, (path) => writeTable(path, order)),
    "Matrix Market": await cached(`entries-${order}.mtx`, (path) => writeCoordinates(path, order)),
  };
}

/** Rows for one and two locations beside each of `peers`, which are runs by name. */
async function compare(bench: Bench, title: string, args: string[], peers: Record<string, { seconds; checksum }>) {
  for (const locations of [1, 2]) {
    const ours = await runBun(here("read.ts"), { locations, args });
    const row = {
      name: `${title}, ${locations} location${locations > 1 ? "s" : ""}`,
      unit: "ms",
      ours: ours.seconds * 1e3,
    };
    if (Object.keys(peers).length === 0) bench.row(row);
    for (const [name, { seconds, checksum }] of Object.entries(peers)) {
      checkEqual(`checksum of ${name}`, ours.checksum, checksum, { tolerance: 1e-9 });
      bench.row({ ...row, peer: { name, value: seconds * 1e3 } });
    }
  }
}

export default defineSuite({
  title: "Reading files",
  method: `
Files are in the page cache, and each figure is the median of three reads; peers run on one thread.

- **Records:** 500,000 CSV rows of five fields, with quotes, quoted line ends and accents, read by \`Dataset.readCsv\` as
  objects keyed by the header. Our time includes the passes that decide the encoding and the borders between locations.
  We split the text in C, and make values only of the three fields that the callback names; the peers, in JavaScript, make all five.
- **Matrix:** 1000 x 1000 doubles with all their digits, read by \`DMatrix.read\`, by \`numpy.loadtxt\`, and by pandas'
  \`read_csv\` with its fast parser, which may round the last digit wrongly.
- **Wide:** 20 rows of 20,000 columns, all listed in \`numeric\`, beside the same with 2,000 columns.

A sum over all rows or elements is checked equal.`,
  async prepare(bench) {
    await inputs(bench);
  },
  async run(bench) {
    const files = await inputs(bench);
    await bench.case("records", async () => {
      const peers = {};
      for (const library of ["papaparse", "csv-parse"].filter((name) => bench.has(npmPeer(name)))) {
        peers[library] = await runBun(here("../peers/csv-records.ts"), { args: [library, files.records] });
      }
      await compare(bench, "CSV records", ["records", files.records], peers);
    });
    await bench.case("wide", async () => {
      const times: number[] = [];
      const widths = bench.quick ? [200, 2000] : [2000, 20_000];
      for (const columns of widths) {
        const path = await cached(`wide-${columns}.csv`, (path) => writeWide(path, columns));
        const { seconds, checksum } = await runBun(here("read.ts"), { locations: 1, args: ["wide", path] });
        checkEqual("fields read", checksum, WIDE_ROWS * columns);
        times.push(seconds * 1e3);
      }
      bench.row({
        name: "Wide CSV, 1 location",
        unit: "ms",
        ours: times[1],
        note: "10 x is linear",
        peer: { name: `${figure(widths[0])} columns`, value: times[0] },
      });
    });
    for (const format of ["CSV", "Matrix Market"]) {
      await bench.case(`matrix from ${format}`, async () => {
        const peers = {};
        for (const [name, peer] of Object.entries(PYTHON_READERS)) {
          if (bench.has(peer)) peers[name] = await runPython(here("read.py"), { args: [peer.name, files[format]] });
        }
        await compare(bench, `Matrix from ${format}`, ["matrix", files[format]], peers);
      });
    }
  },
});
