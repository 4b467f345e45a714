import { spmd } from "paragang";
import { exitWithReason } from "./command-line/fail";
import { parseCommandLine, refuse } from "./command-line/parse";
import { analyse } from "./influence/analyse";

const USAGE = `Usage: bun examples/influence.ts LINKS.csv [--from COLUMN] [--to COLUMN]

Ranks the names in a CSV of links by PageRank, along the links and against them, and says how closely rank follows
the plain count of links. The columns are "from" and "to" by default.`;

const { values, positionals } = parseCommandLine(USAGE, {
  from: { type: "string", default: "from" },
  to: { type: "string", default: "to" },
});
const [path] = positionals;
if (path === undefined || positionals.length > 1) refuse(USAGE);

const results = await spmd((gang) => analyse(gang, { path, from: values.from, to: values.to })).catch(exitWithReason);

for (const [index, { vertices, edges, leaders, correlation }] of results.entries()) {
  console.log(`${index === 0 ? "Along" : "Against"} ${edges} links between ${vertices} names:`);
  for (const [name, rank] of leaders) console.log(`  ${name} ${rank.toFixed(6)}`);
  console.log(`  correlation of rank and links: ${correlation.toFixed(6)}`);
}
