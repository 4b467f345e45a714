// Saves into a folder that has room for 1 MB.
import { readdirSync } from "node:fs";
import { spmd } from "paragang";
import { openCheckpoints } from "paragang/checkpoint";
import { DArray } from "paragang/containers";

const folder = process.argv[2];
const outcome = await spmd(async (gang) => {
  const checkpoints = await openCheckpoints(gang, folder);
  const save = (step, length) => checkpoints.save({ step, array: DArray.filled(gang, length, step) });
  await save(1, 100);
  await save(2, 100);
  const { reason, message } = await save(3, 2 ** 18).catch((error) => error);
  const [left, { step, array }] = [readdirSync(folder).sort(), await checkpoints.restore()];
  await save(4, 100);
  return { reason, message, left, restored: [step, await array.get(99)] };
});
console.log(JSON.stringify(outcome));
