import { mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { join } from "node:path";
import { cacheFolder, checkEqual, defineSuite, median, runBun } from "../harness";

const PEERS = { save: "write and fsync", restore: "read" };

/** Saves and restores in a new folder. */
async function roundTrip(who: string, megabytes: number, distribution: string) {
  mkdirSync(cacheFolder, { recursive: true });
  const folder = mkdtempSync(join(cacheFolder, "checkpoint-"));
  const run = (step: string) =>
    runBun(`${import.meta.dir}/gigabyte.ts`, { args: [who, step, folder, megabytes, distribution] });
  try {
    const [save, restore] = [await run("save"), await run("restore")];
    checkEqual(`${who}: the restored matrix`, restore.digests, save.digests);
    return { save, restore };
  } finally {
    rmSync(folder, { recursive: true });
  }
}

export default defineSuite({
  title: "Checkpoints",
  method: `A matrix of 1 GB of doubles on 2 locations. The peer writes each location's array to a file of its own with one \`write\` and an \`fsync\`,
and reads it into a new matrix with one \`read\`, with no checksum. Ours includes opening the folder. Reads come from the page cache, where a checksum weighs
most. Each figure is the median of 3 turns, and memory is the sum of the locations' peak resident sets. The restored elements are checked equal.
A matrix that is distributed by columns must also be moved into row-major order, which the peer does not do.`,
  async run(bench) {
    const megabytes = bench.quick ? 8 : 1024;
    for (const distribution of ["row", "column"]) {
      await bench.case(`by ${distribution}s`, async () => {
        const turns = { ours: [], plain: [] };
        for (let turn = 0; turn < (bench.quick ? 1 : 3); turn++) {
          for (const who of ["plain", "ours"]) turns[who].push(await roundTrip(who, megabytes, distribution));
        }
        for (const [step, peer] of Object.entries(PEERS)) {
          const name = `${step === "save" ? "Saving" : "Restoring"}, by ${distribution}s`;
          const compare = (figure) => {
            const [ours, value] = [turns.ours, turns.plain].map((runs) => median(runs.map((run) => figure(run[step]))));
            return { ours, peer: { name: peer, value } };
          };
          bench.row({
            name,
            unit: "MB/s",
            ...compare(({ seconds }) => megabytes / seconds),
            target: { atMost: 1 / 0.7 },
          });
          bench.row({ name: `${name}: memory`, unit: "MB", ...compare(({ peak }) => peak), target: { atMost: 1.1 } });
        }
      });
    }
  },
});
