import { heapStats } from "bun:jsc";
import { runParagraph } from "paragang/paragraph";

export async function inRun(gang) {
  const held = new Float64Array(1000);
  const depthOf = gang.define((depth) => (depth > 0 ? depthOf(depth - 1) : held.length));
  await depthOf.at(1 - gang.rank)(2);
}

export async function inParagraph(gang) {
  await runParagraph(gang, (graph) => {
    const work = gang.define((depth = 0) => (depth < 0 ? graph.spawn(work) : new Float64Array(1000)));
    graph.add(gang.rank, work, { location: 1 - gang.rank, result: true });
  });
}

export async function underUsing(gang) {
  using next = gang.define((x) => x + 1);
  await next.at(1 - gang.rank)(1);
}

export async function heap(gang) {
  for (let turn = 0; turn < 3; turn++) {
    Bun.gc(true);
    await Bun.sleep(10);
  }
  return gang.allReduce(heapStats().heapSize, Math.max);
}
