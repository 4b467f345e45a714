// Usage: kernel.ts NAME CLASS... Runs a kernel on each class in turn, and prints the outcomes.
import { spmd } from "paragang";

const [name, ...problems] = Bun.argv.slice(2);
const { [name]: kernel } = await import(`../../examples/nas/${name}`);
await spmd(async (gang) => {
  const outcomes = [];
  for (const problem of problems) outcomes.push(await kernel(gang, problem));
  gang.print(JSON.stringify(outcomes));
});
