// Runs the transport checks on whatever transport spmd picks. The argument scales the message counts.
import { spmd } from "paragang";
import { checks } from "./conformance";

await spmd(async (gang) => {
  for (const check of Object.values(checks)) {
    await check(gang, Number(process.argv[2] ?? 1));
    await gang.barrier();
  }
});
console.log(`${Object.keys(checks).length} checks passed`);
