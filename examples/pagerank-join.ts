import { spmd } from "paragang";
import { Dataset } from "paragang/dataflow";
import { exitWithReason } from "./command-line/fail";
import { parseCommandLine, refuse } from "./command-line/parse";

const USAGE = `Usage: bun examples/pagerank-join.ts EDGES [--iterations N] [--top N]

PageRank as a join of links with ranks, for graphs of any size; paragang/graph is faster for those that fit in memory.
EDGES has a source and a target on each line, and comments that start with #. Prints the N highest ranks.
By default there are 20 iterations, and N is 10.`;

const DAMPING = 0.85;

const { values: flags, positionals } = parseCommandLine(USAGE, {
  iterations: { type: "string", default: "20" },
  top: { type: "string", default: "10" },
});
const [path] = positionals;
if (!path || positionals.length > 1 || ![flags.iterations, flags.top].every((n) => /^\d+$/.test(n))) refuse(USAGE);

type Rank = readonly [page: string, rank: number];

/** A link also names its target, which may have no links of its own. */
function linksOf(line: string): (readonly [page: string, targets: string[]])[] {
  const [source, target] = line.trim().split(/[\s,;]+/);
  if (!source || source.startsWith("#")) return [];
  if (!target) throw new Error(`${path}: the line ${JSON.stringify(line)} has no target`);
  return [
    [source, [target]],
    [target, []],
  ];
}

const leaders = await spmd(async (gang) => {
  using links = Dataset.readLines(gang, path)
    .flatMap(linksOf)
    .groupByKey(
      ([page]) => page,
      (group, page) => ({ page, targets: [...group].flatMap(([, targets]) => targets) }),
    )
    .cache();
  const pages = await links.size();
  let ranks = links.map(({ page }): Rank => [page, 1 / pages]);

  for (let iteration = 0; iteration < Number(flags.iterations); iteration++) {
    const ranked = links.innerJoin(
      ranks,
      ({ page }) => page,
      ([page]) => page,
      (link, [, rank]) => ({ ...link, rank }),
    );
    const received = ranked
      .flatMap(({ page, targets, rank }): Rank[] => [
        [page, 0],
        ...targets.map((to): Rank => [to, rank / targets.length]),
      ])
      .reducePair((a, b) => a + b)
      .keep(1);
    // What pages without links hold is shared by all.
    const passedOn = await received.map(([, rank]) => rank).sum();
    ranks = received.map(([page, rank]): Rank => [page, DAMPING * rank + (1 - DAMPING * passedOn) / pages]);
  }

  return ranks
    .sortBy(([page, rank]) => [-rank, page])
    .zipWithIndex((entry, place) => ({ entry, place }))
    .filter(({ place }) => place < Number(flags.top))
    .allGather();
}).catch(exitWithReason);

for (const { entry } of leaders) console.log(`${entry[0]} ${entry[1].toPrecision(8)}`);
