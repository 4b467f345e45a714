// Says how the job was formed, after as many milliseconds below spmd as its argument gives.
import { readFileSync } from "node:fs";
import { spmd } from "paragang";

const { ranks, library } = await spmd(async (gang) => ({
  ranks: await gang.allGather(gang.rank),
  library: /\/(libmpi|libmpich)\.so/.exec(readFileSync("/proc/self/maps", "latin1"))?.[1] ?? "no MPI",
}));
await Bun.sleep(Number(process.argv[2] ?? 0));
console.log(`ranks ${ranks} with ${library}`);
