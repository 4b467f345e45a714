import { spmd } from "paragang";
import { Dataset } from "paragang/dataflow";
import { digest } from "./digest";

const [style, path] = process.argv.slice(2);

const summary = await spmd(async (gang) => {
  const lines = Dataset.readLines(gang, path);
  const counts =
    style === "tokenize"
      ? lines.tokenize({ separators: " " }).countByValue()
      : lines
          .flatMap((line) => line.split(" "))
          .map((word) => [word, 1] as const)
          .reducePair((a, b) => a + b);
  return digest(await counts.allGather());
});
console.log(JSON.stringify(summary));
