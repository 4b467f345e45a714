// Usage: nas.ts ep|is CLASS
import { spmd } from "paragang";
import { ep } from "../../examples/nas/ep";
import { is } from "../../examples/nas/is";

const kernel = { ep, is }[Bun.argv[2]];
await spmd(async (gang) => {
  await kernel(gang, "S");
  gang.print(JSON.stringify(await kernel(gang, Bun.argv[3])));
});
