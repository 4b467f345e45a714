import { expect, test } from "bun:test";
import { constant, element, filtered, runFarm, runParagraph } from "paragang/paragraph";
import { simulate } from "paragang/testing";
import { sweep } from "../support/sweep";

const add = (a, b) => a + b;

test("tasks that start on one location spread to all, and pinned ones stay", async () => {
  for (const locations of [2, 3, 5]) {
    const [results] = await simulate(
      (gang) => {
        const where = gang.define(() => gang.rank);
        const build = (graph) => {
          for (let id = 0; id < 1500 && gang.rank === 0; id++) {
            graph.add(id, where, id % 10 === 0 ? { result: true, location: 0 } : { result: true });
          }
        };
        return runParagraph(gang, build, { stealing: true });
      },
      { locations, seed: 2 },
    );
    expect(results.size).toBe(1500);
    expect(new Set(results.values()).size).toBe(locations);
    expect([...results].filter(([id, rank]) => id % 10 === 0 && rank !== 0)).toEqual([]);
  }
});

test("a stolen task takes its edge along: filters run at the thief, and elements are read at home", async () => {
  const seen = [];
  await simulate(
    (gang) => {
      const produce = gang.define((home) => ({ home, ranOn: gang.rank }));
      const stamp = gang.define((value) => ({ ...value, filteredOn: gang.rank }));
      const build = (graph) => {
        for (let id = 0; id < 400 && gang.rank === 0; id++) {
          graph.add(id, produce, { inputs: [element({ get: () => gang.rank })], successors: 1 });
          graph.spawn((value) => seen.push(value), { inputs: [filtered(id, stamp)], location: 0 });
        }
      };
      return runParagraph(gang, build, { stealing: true });
    },
    { locations: 3, seed: 4 },
  );
  expect(seen.length).toBe(400);
  expect(seen.some(({ ranOn }) => ranOn !== 0)).toBe(true);
  expect(seen.filter(({ home, ranOn, filteredOn }) => home !== 0 || filteredOn !== ranOn)).toEqual([]);
});

test("a task whose inputs cannot travel is named when a thief wants it", async () => {
  const run = simulate(
    (gang) => {
      const work = gang.define(() => {});
      const build = (graph) => {
        for (let id = 0; id < 2000 && gang.rank === 0; id++) graph.add(id, work, { inputs: [constant(add)] });
      };
      return runParagraph(gang, build, { stealing: true });
    },
    { locations: 2, seed: 1 },
  );
  await expect(run).rejects.toThrow(/task \d+ cannot move to rank 1/);
});

function split([from, to], farm) {
  if (to - from === 1) return from;
  const middle = from + Math.ceil((to - from) / 4);
  farm.add([from, middle]);
  farm.add([middle, to]);
  return 0;
}

test("a farm whose items add items folds every value, and its initial value, once", async () => {
  const seeds = (gang) => (gang.rank === 0 ? [[0, 300]] : []);
  const options = { combine: add, initial: 1000 };
  await sweep((gang) => runFarm(gang, seeds(gang), split, options), 1000 + (300 * 299) / 2);
  await sweep((gang) => runFarm(gang, seeds(gang), async (...args) => split(...args), options), 45_850);
  await sweep((gang) => runFarm(gang, [], split, options), 1000);
});

test("without combine, a farm gives the values other than undefined", async () => {
  await sweep(
    async (gang) => {
      const values = await runFarm(gang, [2 * gang.rank, 2 * gang.rank + 1], (n) => (n % 2 ? [n] : undefined));
      return values.toSorted(([a], [b]) => a - b);
    },
    (_, size) => Array.from({ length: size }, (_, rank) => [2 * rank + 1]),
  );
});

test("a farm walks a wide tree depth first, and reads its seeds as it goes", async () => {
  let waiting = 0;
  let peak = 0;
  const note = (change) => {
    waiting += change;
    peak = Math.max(peak, waiting);
  };
  const branch = (depth, farm) => {
    note(depth > 0 ? 1 : -1);
    for (let child = 0; child < 2 && depth > 0; child++) farm.add(depth - 1);
  };
  await simulate((gang) => runFarm(gang, [13], branch), { locations: 1 });
  expect(peak).toBe(13);

  function* leaves() {
    for (let count = 0; count < 8000; count++) yield note(1) ?? 0;
  }
  await simulate((gang) => runFarm(gang, leaves(), branch), { locations: 1 });
  expect(peak).toBeLessThan(1500);
});

test("a failing item is shown in the error, on every location", async () => {
  await sweep(
    async (gang) => {
      const work = ({ n }) => (n === 3 ? JSON.parse("{") : n);
      const error = await runFarm(gang, gang.rank === 0 ? [{ n: 1 }, { n: 3 }] : [], work).catch((thrown) => thrown);
      return [error._tag, error.message.includes("n: 3"), error.cause.name];
    },
    ["TaskError", true, "SyntaxError"],
  );
});

test("farms that run at once on one gang keep their values apart", async () => {
  for (let seed = 0; seed < 40; seed += 10) {
    const farms = (gang) =>
      Promise.all([1, 10, 100].map((value) => runFarm(gang, [value], (item) => item, { combine: add, initial: 0 })));
    await sweep(farms, (_, size) => [size, 10 * size, 100 * size], { seed });
  }
});
