import { spmd } from "paragang";
import { Dataset } from "paragang/dataflow";
import { exitWithReason } from "./command-line/fail";
import { parseCommandLine, refuse } from "./command-line/parse";

const USAGE = `Usage: bun examples/terasort.ts INPUT OUTPUT [--generate N]

Sorts 100-byte records, whose first 10 bytes are the key, from INPUT to OUTPUT. What does not fit in
PARAGANG_MEMORY goes through the disk. With a * in OUTPUT, as in "sorted/part-*", it writes files of 128 MB.

  --generate N   first writes N random records to INPUT`;

const RECORD_BYTES = 100;
const KEY_BYTES = 10;

const { values: flags, positionals } = parseCommandLine(USAGE, { generate: { type: "string" } });
const [input, output] = positionals;
if (!input || !output || positionals.length > 2 || !/^\d+$/.test(flags.generate ?? "0")) refuse(USAGE);

function randomRecord(index: number): Uint8Array {
  const record = new Uint8Array(RECORD_BYTES);
  for (let i = 0; i < KEY_BYTES; i++) record[i] = 256 * Math.random();
  new DataView(record.buffer).setFloat64(KEY_BYTES, index);
  return record;
}

const { count, files, seconds } = await spmd(async (gang) => {
  if (flags.generate) await Dataset.generate(gang, Number(flags.generate), randomRecord).writeRecords(input);

  const started = performance.now();
  // Byte arrays sort by their first byte that differs, so the key in front decides.
  const sorted = Dataset.readRecords(gang, input, RECORD_BYTES).sort();
  const [count, files] = await Promise.all([sorted.size(), sorted.writeRecords(output)]);
  return { count, files, seconds: (performance.now() - started) / 1000 };
}).catch(exitWithReason);

console.log(
  `Sorted ${count} records into ${files.length === 1 ? files[0] : `${files.length} files`} in ${seconds.toFixed(2)} s`,
);
