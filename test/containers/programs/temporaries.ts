// Drops 40 results and disposes 40 more, and prints how many of them are still in memory afterwards.
import { heapStats } from "bun:jsc";
import { spmd } from "paragang";
import { DArray } from "paragang/containers";

const PART = 2 ** 17;

await spmd(async (gang) => {
  async function settledBytes() {
    for (let turn = 0; turn < 3; turn++) {
      Bun.gc(true);
      await Bun.sleep(1);
      await gang.fence();
    }
    return heapStats().extraMemorySize;
  }

  const a = DArray.filled(gang, PART * gang.size, 1);
  const disposed = [];
  const before = await settledBytes();
  for (let round = 0; round < 40; round++) {
    await a.map((x) => x + round).fold((x, y) => x + y);
    disposed.push(a.copy());
    if (process.argv[2] !== "keep") disposed[round].dispose();
  }
  const held = ((await settledBytes()) - before) / (8 * PART);
  gang.print(JSON.stringify({ held: await gang.allReduce(held, Math.max), referenced: disposed.length + a.length }));
});
