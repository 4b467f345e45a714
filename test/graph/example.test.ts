import { expect, test } from "bun:test";
import { readFileSync } from "node:fs";
import { runProgram } from "../support/processes";
import { scratch } from "../support/scratch";

const run = (...args) => runProgram("examples/graph.ts", { args });

test("the graph example summarises and writes", async () => {
  using folder = scratch();
  const file = folder.file("roads.csv", "from,to,distance\nAsh,Birch,2\nBirch,Cedar,0.5\nDale,Elm,1\n");
  const [paths, groups] = await Promise.all([
    run("sssp", file, "--source", "Ash", "--k", "4", "--output", folder.file("out.txt")),
    run("components", file),
  ]);
  expect(paths.stdout).toContain("5 vertices, 3 edges, directed, weighted");
  expect(paths.stdout).toContain("from Ash: 3 reached, farthest at 2.5, distances sum to 4.5");
  expect(readFileSync(folder.file("out.txt"), "utf8")).toStartWith("Ash 0\nBirch 2\nCedar 2.5\nDale Infinity\n");
  expect(groups.stdout).toContain("2 weak components; the largest has 3 vertices");
});

test("the graph example names what is wrong", async () => {
  using folder = scratch();
  const [unknown, malformed] = await Promise.all([run("dfs", "g.txt"), run("bfs", folder.file("g.txt", "1 2\n3\n"))]);
  expect([unknown.code, unknown.stderr]).toEqual([2, expect.stringContaining('no algorithm "dfs"')]);
  expect([malformed.code, malformed.stderr]).toEqual([
    1,
    expect.stringContaining("g.txt:2: expected a source and a target"),
  ]);
});
