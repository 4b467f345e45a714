import { buildParagraph, drawParagraph, runFarm, runParagraph } from "paragang/paragraph";

/** Each rank's second task reads the first task of the next rank. */
const ring = (gang, trip) => (graph) => {
  trip();
  graph.add(gang.rank, trip, { successors: 1 });
  graph.spawn(trip, { inputs: [(gang.rank + 1) % gang.size] });
};

export default {
  runParagraph: (gang, trip) => () => runParagraph(gang, ring(gang, trip)),
  drawParagraph: (gang, trip) => () => drawParagraph(gang, ring(gang, trip), { run: true }),
  buildParagraph: (gang, trip) => () => buildParagraph(gang, ring(gang, trip)),
  "a persistent paragraph's run": async (gang, trip) => (await buildParagraph(gang, ring(gang, trip))).run,
  nest: (gang, trip) => () => runParagraph(gang, (graph) => graph.nest("inner", gang, ring(gang, trip))),
  runFarm: (gang, trip) => () => runFarm(gang, [gang.rank], trip),
  "runFarm with combine": (gang, trip) => () =>
    runFarm(gang, [1], (one) => one, { combine: (a, b) => trip() ?? a + b, initial: 0 }),
};
