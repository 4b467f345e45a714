import { expect } from "bun:test";
import { existsSync, readFileSync } from "node:fs";
import { simulate } from "paragang/testing";
import { analyse } from "../../examples/influence/analyse";
import { dataPath, testNeeding, testWithData } from "../support/needs";
import { MPI_LAUNCHERS, runProgram } from "../support/processes";
import { scratch } from "../support/scratch";
import { sized } from "../support/sizes";

function votes() {
  const lines = readFileSync(dataPath("graphs/Wiki-Vote.txt"), "utf8").trim().split("\r\n");
  return lines.filter((line) => !line.startsWith("#")).map((line) => line.split("\t").map((id) => `user ${id}`));
}

const csvOf = (links) => ["from,to", ...links].join("\n");

function sequential(links) {
  const names = [...new Set(links.flat())];
  const index = new Map(names.map((name, vertex) => [name, vertex]));
  const edges = links.map((link) => link.map((name) => index.get(name)));
  const degrees = (end) =>
    edges.reduce(
      (counts, edge) => ++counts[edge[end]] && counts,
      names.map(() => 0),
    );
  const [out, into] = [degrees(0), degrees(1)];
  let ranks = names.map(() => 1 / names.length);
  for (let round = 0; round < 30; round++) {
    const dangling = Math.sumPrecise(ranks.filter((_, vertex) => out[vertex] === 0));
    const next = names.map(() => (0.15 + 0.85 * dangling) / names.length);
    for (const [source, target] of edges) next[target] += (0.85 * ranks[source]) / out[source];
    ranks = next;
  }
  const centred = (values) => ((mean) => values.map((value) => value - mean))(Math.sumPrecise(values) / values.length);
  const dot = (some, other) => Math.sumPrecise(some.map((value, vertex) => value * other[vertex]));
  const [x, y] = [centred(ranks), centred(into)];
  const leaders = names.map((name, vertex) => [name, ranks[vertex]]).sort((some, other) => other[1] - some[1]);
  const correlation = dot(x, y) / Math.sqrt(dot(x, x) * dot(y, y));
  return { vertices: names.length, edges: links.length, leaders: leaders.slice(0, 3), correlation };
}

const bothWays = (links) => [sequential(links), sequential(links.map((link) => link.toReversed()))];
const rounded = (results) =>
  JSON.stringify(results, (_, value) => (typeof value === "number" ? value.toFixed(9) : value));

testWithData("the simulator gives the sequential answer on any number of locations", async () => {
  using folder = scratch();
  const links = votes();
  const path = folder.file("votes.csv", csvOf(links));
  const expected = rounded(bothWays(links));
  for (const locations of sized([1, 2], [1, 2, 5])) {
    const results = await simulate((gang) => analyse(gang, { path, from: "from", to: "to" }), { locations });
    expect(results.map(rounded)).toEqual(new Array(locations).fill(expected));
  }
});

const needs = existsSync(dataPath()) && Bun.which(MPI_LAUNCHERS.openmpi);

testNeeding("the reference data and Open MPI", needs)("so do shared memory and MPI", async () => {
  using folder = scratch();
  const links = votes();
  const args = [folder.file("votes.csv", csvOf(links))];
  const shared = await runProgram("examples/influence.ts", { locations: 3, args });
  for (const { leaders, correlation } of bothWays(links)) {
    const lines = leaders.map(([name, rank]) => `  ${name} ${rank.toFixed(6)}\n`);
    expect(shared.stdout).toContain(`${lines.join("")}  correlation of rank and links: ${correlation.toFixed(6)}\n`);
  }
  expect((await runProgram("examples/influence.ts", { locations: sized(2, 4), args, mpi: "openmpi" })).stdout).toBe(
    shared.stdout,
  );
});
