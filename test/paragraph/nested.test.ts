import { expect, test } from "bun:test";
import { buildParagraph, runParagraph } from "paragang/paragraph";
import { sweep } from "../support/sweep";

const sum = (...values) => values.reduce((a, b) => a + b, 0);
const ranksOf = (gang) => Array.from({ length: gang.size }, (_, rank) => rank);

/** Each member scales the input by its rank in the whole gang, and the first adds them up. */
const scaledSum = (gang, half) => (inner, scale) => {
  inner.add(half.rank, () => scale * gang.rank, { successors: 1 });
  if (half.rank === 0) inner.add("sum", sum, { inputs: ranksOf(half), result: true });
  if (half.rank === half.size - 1) inner.add("size", () => half.size, { result: true });
};

test("nested paragraphs take the parent's values, and their results are mapped into it", async () => {
  await sweep(
    async (gang) => {
      const colour = gang.rank % 2;
      const half = await gang.split(colour);
      let scale = 0;
      using graph = await buildParagraph(gang, (outer) => {
        const mapResult = (id) => (id === "sum" ? `sum ${colour}` : undefined);
        outer.nest(`half ${colour}`, half, scaledSum(gang, half), { inputs: ["scale"], mapResult, result: true });
        if (gang.rank > 0) return;
        outer.add("scale", () => ++scale, { successors: gang.size });
        outer.add("total", sum, { inputs: gang.size > 1 ? ["sum 0", "sum 1"] : ["sum 0"], result: true });
      });
      const [first, second] = [await graph.run(), await graph.run()];
      return [first.get("total"), second.get("total"), second.get("half 0")];
    },
    (_, size) => [(size * (size - 1)) / 2, size * (size - 1), new Map([["size", Math.ceil(size / 2)]])],
  );
});

test("members may start two nested paragraphs in different orders, and nest deeper", async () => {
  await sweep(
    async (gang) => {
      const count = (inner) => inner.add(gang.rank, () => 1, { result: true });
      const deeper = (inner) => inner.nest("deep", gang, count, { result: true });
      const build = (graph) => {
        graph.nest("a", gang, count, { priority: gang.rank % 2, result: true });
        graph.nest("b", gang, deeper, { priority: 0.5, result: true });
      };
      const results = await runParagraph(gang, build, { concurrency: 1 });
      return [results.get("a").size, results.get("b").get("deep").size];
    },
    (_, size) => [size, size],
  );
});

test("a failure in a nested paragraph cancels the parent, and names both tasks", async () => {
  await sweep(async (gang) => {
    const half = await gang.split(gang.rank % 2);
    const inner = (graph) => gang.rank === gang.size - 1 && graph.add("bad", () => JSON.parse("{"));
    const build = (graph) => graph.nest(`half ${gang.rank % 2}`, half, inner);
    const error = await runParagraph(gang, build).catch((thrown) => thrown);
    const id = `half ${(gang.size - 1) % 2}`;
    expect(error.message).toMatch(new RegExp(`task "${id}" failed.*task "bad" failed`));
    expect([error.taskId, error.cause.taskId]).toEqual([id, "bad"]);
  });
});

test("a failure in the parent ends nested paragraphs that only some members have started", async () => {
  await sweep(async (gang) => {
    const build = (graph) => {
      graph.nest("inner", gang, () => {}, { after: gang.rank === 0 ? ["bad"] : [] });
      if (gang.rank === 0) graph.add("bad", () => JSON.parse("{"));
    };
    return (await runParagraph(gang, build).catch((thrown) => thrown)).taskId;
  }, "bad");
});
