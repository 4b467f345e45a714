// Usage: gigabyte.ts ours|plain save|restore FOLDER MEGABYTES DISTRIBUTION
// One process for each step, so that its peak memory is that step's.
import { closeSync, fsyncSync, openSync, readSync, writeSync } from "node:fs";
import { join } from "node:path";
import { spmd } from "paragang";
import { openCheckpoints } from "paragang/checkpoint";
import { DMatrix } from "paragang/containers";
import { peakMegabytes } from "../dataflow/peak";

const [who, step, folder, megabytes, distribution] = process.argv.slice(2);
const COLS = 8192;
const rows = (Number(megabytes) * 2 ** 20) / 8 / COLS;

function movePlainly(path: string, values: Float64Array): void {
  const bytes = new Uint8Array(values.buffer, values.byteOffset, values.byteLength);
  const descriptor = openSync(path, step === "save" ? "w" : "r");
  const move = step === "save" ? writeSync : readSync;
  for (let done = 0; done < bytes.length; ) done += move(descriptor, bytes, done, bytes.length - done, done);
  if (step === "save") fsyncSync(descriptor);
  closeSync(descriptor);
}

const figures = await spmd(async (gang) => {
  const options = { distribution };
  let plate = step === "save" ? DMatrix.generate(gang, rows, COLS, (i, j) => (i * 31 + j) % 1021, options) : undefined;
  await gang.barrier();
  const started = performance.now();
  if (who === "plain") {
    plate ??= DMatrix.filled(gang, rows, COLS, 0, options);
    movePlainly(join(folder, `plain-${gang.rank}`), plate.local);
  } else {
    const checkpoints = await openCheckpoints(gang, join(folder, "ours"));
    if (step === "save") await checkpoints.save({ plate });
    else ({ plate } = await checkpoints.restore());
  }
  await gang.barrier();
  const seconds = (performance.now() - started) / 1000;
  const peak = await gang.allReduce(peakMegabytes(), (a, b) => a + b);
  return { seconds, peak, digests: await gang.allGather(Bun.hash.crc32(plate.local)) };
});
console.log(JSON.stringify(figures));
