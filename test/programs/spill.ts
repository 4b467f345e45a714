import { spmd } from "paragang";
import { Dataset } from "paragang/dataflow";

const [ending] = process.argv.slice(2);

const result = await spmd(async (gang) => {
  const numbers = Dataset.generate(gang, 40_000, (i) => (i * 7919) % 40_000);
  const sorted = numbers.sort().map((x) => {
    if (x === 30_000 && ending === "kill") process.kill(process.pid, "SIGKILL");
    return x;
  });
  const residues = numbers.map((x) => [x % 10_000, 1] as const).reducePair((a, b) => a + b);
  const misplaced = sorted.zipWithIndex((x, i) => x !== i).filter(Boolean);
  await Dataset.from(gang, [{ a: [1] }, "text"]).print("listed");
  return Promise.all([sorted.size(), misplaced.size(), residues.filter(([, count]) => count === 4).size()]);
});
console.log(JSON.stringify(result));
