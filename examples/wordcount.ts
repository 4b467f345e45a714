import { spmd } from "paragang";
import { Dataset } from "paragang/dataflow";
import { exitWithReason } from "./command-line/fail";
import { parseCommandLine, refuse } from "./command-line/parse";

const USAGE = `Usage: bun examples/wordcount.ts FILE [--top N]

Counts the words (runs of a-z, after ASCII lower-casing) in FILE and prints the N commonest; 10 by default.
FILE may be packed with gzip or zstd, or be a folder, a quoted glob, or - for standard input.`;

const { values, positionals } = parseCommandLine(USAGE, { top: { type: "string", default: "10" } });
const [path] = positionals;
const top = Number(values.top);
if (!path || positionals.length > 1 || !Number.isInteger(top) || top < 0) refuse(USAGE);

const [words, distinct, leaders] = await spmd((gang) => {
  const counts = Dataset.readLines(gang, path)
    .tokenize({ separators: /[^A-Za-z]/, lowerCase: true })
    .countByValue();
  const commonest = counts
    .sortBy(([word, count]) => [-count, word])
    .zipWithIndex((entry, place) => ({ entry, place }))
    .filter(({ place }) => place < top);
  // Started together, the three actions read the file once.
  return Promise.all([counts.map(([, count]) => count).sum(), counts.size(), commonest.allGather()]);
}).catch(exitWithReason);

console.log(`${words} words, ${distinct} distinct`);
for (const { entry } of leaders) console.log(entry.join(" "));
