import { expect, test } from "bun:test";
import { constant, element, runParagraph } from "paragang/paragraph";
import { simulate } from "paragang/testing";
import { sweep } from "../support/sweep";

test("values flow between tasks that are added and placed on different locations", async () => {
  await sweep(
    async (gang) => {
      const double = gang.define((x) => 2 * x);
      const last = gang.size - 1;
      const results = await runParagraph(gang, (graph) => {
        if (gang.rank === 0) graph.add("row", () => [1, 2, 3]);
        if (gang.rank === last) graph.add("sum", (row) => row.length + 1, { inputs: ["row"] });
        if (gang.rank === 0) graph.add("twice", double, { inputs: ["sum"], location: last, result: true });
      });
      return [...results];
    },
    [["twice", 8]],
  );
});

test("an empty graph ends at once", () => sweep(async (gang) => (await runParagraph(gang, () => {})).size, 0));

test("ids of different types and odd values stay apart", async () => {
  const ids = [1, "1", "", "__proto__", -1, 0.5, 2 ** 60, 33, "\ud800"];
  const expected = new Map(ids.map((id, index) => [id, index]));
  await sweep(
    (gang) =>
      runParagraph(gang, (graph) => {
        for (const [index, id] of ids.entries()) {
          if (index % gang.size === gang.rank) graph.add(id, () => index, { result: true, successors: 0 });
        }
      }),
    expected,
  );
});

test("a task runs where it is added, where it is placed, or where the placement says", async () => {
  await sweep(
    async (gang) => {
      const where = gang.define(() => gang.rank);
      const last = gang.size - 1;
      const build = (graph) => {
        if (gang.rank !== last) return;
        graph.add(7, where, { result: true });
        graph.add(9, where, { result: true, location: 0 });
      };
      const plain = await runParagraph(gang, build);
      const placed = await runParagraph(gang, build, { placement: (id) => id % gang.size });
      return [plain.get(7), plain.get(9), placed.get(7), placed.get(9)];
    },
    (_, size) => [size - 1, 0, 7 % size, 0],
  );
});

test("ready tasks run by priority, and equals in the order added", async () => {
  const order = [];
  const priorities = { low: -1, first: 0, high: 5, second: 0, third: 0, top: Infinity };
  await simulate(
    (gang) =>
      runParagraph(gang, (graph) => {
        for (const [id, priority] of Object.entries(priorities)) graph.add(id, () => order.push(id), { priority });
      }),
    { locations: 1 },
  );
  expect(order).toEqual(["top", "high", "first", "second", "third", "low"]);
});

test("elements are read after the signals, on the location that named them", async () => {
  await sweep(
    async (gang) => {
      const cells = [0, 0];
      const view = { get: (index) => cells[index] };
      const grid = { get: async (row, col) => 10 * row + col };
      const list = gang.define((...args) => args);
      const results = await runParagraph(gang, (graph) => {
        if (gang.rank > 0) return;
        const inputs = [element(view, 1), constant("text"), element(grid, 2, 3), constant(undefined)];
        graph.add("read", list, { inputs, after: ["write"], location: gang.size - 1, result: true });
        graph.add("write", async () => {
          await null;
          cells[1] = 42;
          return () => "a signal carries no value, so this need not be sendable";
        });
      });
      return results.get("read");
    },
    [42, "text", 23, undefined],
  );
});

test("async tasks may communicate, and the graph's messages do not meet the user's", async () => {
  await sweep(
    async (gang) => {
      const { rank, size } = gang;
      const results = await runParagraph(gang, (graph) => {
        graph.add(rank, () => gang.recv((rank + 1) % size), { result: true, priority: 1 });
        graph.spawn(() => gang.send((rank + size - 1) % size, rank));
        graph.add(`sum ${rank}`, (x) => gang.allReduce(x, (a, b) => a + b), { inputs: [rank], result: true });
      });
      return [results.get(rank), results.get("sum 0")];
    },
    (rank, size) => [(rank + 1) % size, (size * (size - 1)) / 2],
  );
});

test("concurrency limits the async tasks in flight", async () => {
  const peakWith = async (options) => {
    let active = 0;
    let peak = 0;
    const nap = async () => {
      peak = Math.max(peak, ++active);
      await Bun.sleep(20);
      active--;
    };
    const build = (graph) => [0, 1, 2, 3].map((id) => graph.add(id, nap));
    await simulate((gang) => runParagraph(gang, build, options), { locations: 1 });
    return peak;
  };
  expect(await peakWith({ concurrency: 2 })).toBe(2);
  expect(await peakWith({})).toBeGreaterThan(2);
});

test("tasks add tasks, on any location, until the recursion ends", async () => {
  await sweep(async (gang) => {
    const results = await runParagraph(gang, (graph) => {
      const add = gang.define((a, b) => a + b);
      const identity = gang.define((x) => x);
      const expand = gang.define((n, path) => {
        const location = (gang.rank + n) % gang.size;
        const options = { location, result: path === "", successors: path === "" ? 0 : 1 };
        if (n < 2) return graph.add(path, identity, { ...options, inputs: [constant(n)] });
        graph.add(path, add, { ...options, inputs: [`${path}a`, `${path}b`] });
        graph.spawn(expand, { inputs: [constant(n - 1), constant(`${path}a`)], location });
        graph.spawn(expand, { inputs: [constant(n - 2), constant(`${path}b`)] });
      });
      if (gang.rank === 0) expand(9, "");
    });
    return results.get("");
  }, 34);
});

test("two paragraphs run at once on one gang, with the same ids", async () => {
  await sweep(
    async (gang) => {
      const run = (start) =>
        runParagraph(gang, (graph) => {
          if (gang.rank === 0) graph.add("in", () => start);
          if (gang.rank === gang.size - 1) graph.add("out", (x) => x + 1, { inputs: ["in"], result: true });
        });
      return (await Promise.all([run(10), run(20)])).map((results) => results.get("out"));
    },
    [11, 21],
  );
});

test("drain bounds the tasks that wait, also when they are placed elsewhere", async () => {
  let added = 0;
  let finished = 0;
  let peak = 0;
  await simulate(
    (gang) => {
      const count = gang.define(() => finished++);
      return runParagraph(gang, async (graph) => {
        while (gang.rank === 0 && added < 12_000) {
          for (let step = 0; step < 100; step++) graph.spawn(count, { location: added++ % 2 });
          peak = Math.max(peak, added - finished);
          await graph.drain();
        }
      });
    },
    { locations: 2, seed: 3 },
  );
  expect(finished).toBe(12_000);
  expect(peak).toBeLessThan(3000);
});

test("drain lets the builder go on when every task waits for one not yet added", async () => {
  const length = 2500;
  await sweep(
    async (gang) => {
      const results = await runParagraph(gang, async (graph) => {
        for (let id = length; id > 0 && gang.rank === 0; id--) {
          graph.add(id, (x) => x + 1, { inputs: [id - 1], result: id === length });
          await graph.drain();
        }
        if (gang.rank === 0) graph.add(0, () => 0);
      });
      return results.get(length);
    },
    length,
    { counts: [1, 3] },
  );
});

test("a placed task may have many inputs", () =>
  sweep(async (gang) => {
    const sum = gang.define((...values) => values.reduce((a, b) => a + b));
    const inputs = Array.from({ length: 500 }, (_, index) => (index % 2 === 0 ? constant(index) : "one"));
    const results = await runParagraph(gang, (graph) => {
      if (gang.rank > 0) return;
      graph.add("sum", sum, { inputs, location: gang.size - 1, result: true });
      graph.add("one", () => 1, { successors: 250 });
    });
    return results.get("sum");
  }, 62_500));
