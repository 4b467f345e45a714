// Usage: kernel.ts NAME CLASS. Runs a kernel twice in one job, and prints both outcomes.
import { spmd } from "paragang";

const [name, problem] = Bun.argv.slice(2);
const { [name]: kernel } = await import(`../../examples/nas/${name}`);
await spmd(async (gang) => {
  const first = await kernel(gang, problem);
  gang.print(JSON.stringify({ first, warm: await kernel(gang, problem) }));
});
