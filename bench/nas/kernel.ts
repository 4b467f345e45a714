// Usage: kernel.ts NAME CLASS. Prints the outcome of one run, after a run of class S that warms the compiler.
import { spmd } from "paragang";

const [name, problem] = Bun.argv.slice(2);
const { [name]: kernel } = await import(`../../examples/nas/${name}`);
await spmd(async (gang) => {
  await kernel(gang, "S");
  gang.print(JSON.stringify(await kernel(gang, problem)));
});
