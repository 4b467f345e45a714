import { expect, test } from "bun:test";
import fc from "fast-check";
import { buildParagraph, constant, filtered, runParagraph } from "paragang/paragraph";
import { simulate } from "paragang/testing";
import { sized } from "../support/sizes";

const dependency = fc.record({ pick: fc.nat(), kind: fc.constantFrom("whole", "low", "high", "signal") });
const node = fc.record({
  dependencies: fc.array(dependency, { maxLength: 4 }),
  adder: fc.nat(),
  location: fc.option(fc.nat(), { nil: undefined, freq: 2 }),
  count: fc.constantFrom("never", "at once", "later"),
  turn: fc.nat(3),
  priority: fc.nat(2),
  async: fc.boolean(),
});
const scenario = fc.record({
  nodes: fc.array(node, { maxLength: 30, size: "max" }),
  locations: fc.constantFrom(1, 2, 3, 5, 8),
  seed: fc.nat(),
  stealing: fc.boolean(),
  placed: fc.boolean(),
  persistent: fc.boolean(),
});

const mix = (id, ...values) => values.reduce((sum, value) => (31 * sum + value) % 65_521, id + 1);
const cut = (value, part) => (part === "low" ? value & 255 : value >> 8);
const edgesOf = (nodes, id) =>
  id === 0 ? [] : nodes[id].dependencies.map(({ pick, kind }) => ({ from: pick % id, kind }));

function evaluate(nodes) {
  const values = new Map();
  for (const id of nodes.keys()) {
    const read = ({ from, kind }) => (kind === "whole" ? values.get(from) : cut(values.get(from), kind));
    const inputs = edgesOf(nodes, id).filter(({ kind }) => kind !== "signal");
    values.set(id, mix(id, ...inputs.map(read)));
  }
  return values;
}

function builderFor(gang, nodes, runs) {
  const { rank, size } = gang;
  const counted = (id, ...values) => {
    runs[id]++;
    return mix(id, ...values);
  };
  const work = [gang.define(counted), gang.define(async (...args) => counted(...args))];
  const filter = gang.define(cut);
  const allEdges = nodes.flatMap((_, id) => edgesOf(nodes, id));

  function add(graph, id, successors) {
    const { location, count, priority, async } = nodes[id];
    const edges = edgesOf(nodes, id);
    const values = edges.filter(({ kind }) => kind !== "signal");
    graph.add(id, work[Number(async)], {
      inputs: [
        constant(id),
        ...values.map(({ from, kind }) => (kind === "whole" ? from : filtered(from, filter, kind))),
      ],
      after: edges.filter(({ kind }) => kind === "signal").map(({ from }) => from),
      location: location === undefined ? undefined : location % size,
      successors: count === "at once" ? successors : undefined,
      priority,
      result: true,
    });
  }

  return async (graph) => {
    for (let now = 0; now <= 3; now++) {
      for (const [id, { adder, count, turn }] of nodes.entries()) {
        const successors = allEdges.filter(({ from }) => from === id).length;
        if (turn === now && adder % size === rank) add(graph, id, successors);
        if (count === "later" && id % 4 === now && id % size === rank) graph.setSuccessors(id, successors);
      }
      await (now % 2 === 0 ? gang.barrier() : graph.drain());
    }
  };
}

test("random graphs, added in any order and from anywhere, run each task once and match a sequential walk", async () => {
  const property = fc.asyncProperty(scenario, async ({ nodes, locations, seed, stealing, placed, persistent }) => {
    const runs = nodes.map(() => 0);
    const outcomes = await simulate(
      async (gang) => {
        const build = builderFor(gang, nodes, runs);
        const options = { stealing, placement: placed ? (id) => (id >> 2) % gang.size : undefined };
        if (!persistent) return [await runParagraph(gang, build, options)];
        using graph = await buildParagraph(gang, build, options);
        return [await graph.run(), await graph.run(), await graph.run()];
      },
      { locations, seed },
    );
    const expected = evaluate(nodes);
    for (const results of outcomes.flat()) expect(results).toEqual(expected);
    expect(runs).toEqual(nodes.map(() => (persistent ? 3 : 1)));
  });
  await fc.assert(property, { seed: 7, numRuns: Number(process.env.PROPERTY_RUNS ?? sized(60, 120)) });
});
