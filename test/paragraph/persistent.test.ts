import { expect, test } from "bun:test";
import { buildParagraph, element, runParagraph } from "paragang/paragraph";
import { simulate } from "paragang/testing";
import { trafficOf } from "../../actors/gang/internals";
import { sweep } from "../support/sweep";

test("a graph is built once, runs nothing until asked, and reads its elements on each run", async () => {
  await sweep(
    async (gang) => {
      const log = [];
      const state = { value: 0, get: () => state.value };
      const square = gang.define((x) => x * x);
      using graph = await buildParagraph(gang, (tasks) => {
        log.push("built");
        tasks.spawn((x) => log.push(x), { inputs: ["square"] });
        if (gang.rank > 0) return;
        tasks.add("square", square, { inputs: [element(state)], location: gang.size - 1, successors: gang.size });
      });
      log.push("ready");
      for (const value of [2, 3, 4]) {
        state.value = value;
        await graph.run();
      }
      return log;
    },
    ["built", "ready", 4, 9, 16],
  );
});

test("tasks that a run adds belong to that run alone", async () => {
  await sweep(
    async (gang) => {
      let round = 0;
      using graph = await buildParagraph(gang, (tasks) => {
        if (gang.rank === 0) tasks.add("total", (x) => x + 1, { inputs: ["made"], result: true });
        if (gang.rank === gang.size - 1) tasks.spawn(() => tasks.add("made", () => 10 * ++round, { successors: 1 }));
      });
      return [(await graph.run()).get("total"), (await graph.run()).get("total")];
    },
    [11, 21],
  );
});

test("a rerun sends the values but not the wiring", async () => {
  const [[fresh, rerun]] = await simulate(
    async (gang) => {
      const work = gang.define(() => 1);
      const build = (graph) => {
        for (let id = 0; id < 200 && gang.rank === 0; id++) {
          graph.add(id, work, { location: id % 2, inputs: id > 0 ? [id - 1] : [] });
        }
      };
      const bytesOf = async (action) => {
        const before = trafficOf(gang).bytes;
        await action();
        return trafficOf(gang).bytes - before;
      };
      using graph = await buildParagraph(gang, build);
      return [await bytesOf(() => runParagraph(gang, build)), await bytesOf(() => graph.run())];
    },
    { locations: 2, seed: 1 },
  );
  expect(rerun).toBeLessThan(fresh * 0.8);
});

test("a graph refuses to run while it runs, after a failure, and after dispose", async () => {
  await sweep(
    async (gang) => {
      let divisor = 1n;
      const graph = await buildParagraph(gang, (tasks) => gang.rank === 0 && tasks.add("divide", () => 1n / divisor));
      const messageOf = (run) => run.then(() => "ok").catch((error) => error.message);
      const messages = await Promise.all([messageOf(graph.run()), messageOf(graph.run())]);
      divisor = 0n;
      messages.push(await messageOf(graph.run()), await messageOf(graph.run()));
      graph.dispose();
      return [...messages, await messageOf(graph.run())];
    },
    ["ok", /running already/, /"divide" failed/, /earlier run/, /disposed/].map((text) => expect.stringMatching(text)),
  );
});
