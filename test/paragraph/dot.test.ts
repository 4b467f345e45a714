import { expect, test } from "bun:test";
import { drawParagraph, filtered } from "paragang/paragraph";
import { simulate } from "paragang/testing";

const never = () => {
  throw new Error("drawing must not run tasks");
};

test("a drawing shows ranks, kinds of edges, results and missing producers", async () => {
  const drawings = await simulate(
    (gang) => {
      const first = gang.define((row) => row[0]);
      return drawParagraph(gang, (graph) => {
        if (gang.rank === 0) graph.add("row", never);
        else graph.add(1, never, { inputs: ["row", filtered("row", first)], after: ["typo"], result: true });
      });
    },
    { locations: 2 },
  );
  const expected = `digraph paragraph {
  node [shape=box];
  subgraph cluster_0 {
    label="rank 0";
    t0 [label="row"];
  }
  subgraph cluster_1 {
    label="rank 1";
    t1 [label="1", peripheries=2];
  }
  t0 -> t1;
  t0 -> t1 [label="filtered"];
  missing2 [label="typo", color=red];
  missing2 -> t1 [style=dashed];
}
`;
  expect(drawings).toEqual([expected, expected]);
});

test("ids stay text in a drawing", async () => {
  const build = (graph) => graph.add('"]; evil [label="\\N &lt;\nnext\0\\', never);
  const [dot] = await simulate((gang) => drawParagraph(gang, build), { locations: 1 });
  expect(dot).toContain(String.raw`t0 [label="\"]; evil [label=\"\\N &amp;lt;\nnext \\"];`);
});

test("with run, the tasks that tasks add are drawn too", async () => {
  const build = (graph) => graph.add("parent", () => graph.add("child", () => {}, { inputs: ["parent"] }));
  const draw = async (gang) => [await drawParagraph(gang, build), await drawParagraph(gang, build, { run: true })];
  const [[still, ran]] = await simulate(draw, { locations: 1 });
  expect(still).not.toContain("child");
  expect(ran).toContain("t0 -> t1;");
});
