import { afterAll, expect, test } from "bun:test";
import { readFileSync } from "node:fs";
import { launch } from "paragang";
import { eventually } from "../support/liveness";
import { scratch } from "../support/scratch";

const WORK = new URL("./programs/work.ts", import.meta.url);
const [pool, single] = await Promise.all([launch(WORK, { locations: 2 }), launch(WORK, { locations: 1 })]);
afterAll(() => Promise.all([pool.dispose(), single.dispose()]));

const range = (length) => Array.from({ length }, (_, index) => index);
const caught = (promise) =>
  promise.then(
    () => ({}),
    (error) => error,
  );

async function* slowly(items) {
  for (const item of items) yield item % 1000 === 0 ? await Bun.sleep(0).then(() => item) : item;
}

test("map, stream and call give what a plain loop gives, from any kind of iterable", async () => {
  for (const each of [pool, single]) {
    for (const length of [0, 1, 2, 7, 5000]) {
      const items = range(length);
      const squares = items.map((x) => x * x);
      for (const source of [() => items, () => new Set(items), () => Int32Array.from(items), () => slowly(items)]) {
        expect(await each.map("square", source())).toEqual(squares);
        expect(await Array.fromAsync(each.stream("square", source()))).toEqual(squares);
        const unordered = await Array.fromAsync(each.stream("later", source(), { ordered: false }));
        expect(unordered.sort((a, b) => a - b)).toEqual(items.map((x) => x + 1));
      }
      expect(await Promise.all(items.map((x) => each.call("square", x)))).toEqual(squares);
    }
  }
});

test("values arrive equal, and each task has its own copy, taken when it was made", async () => {
  const values = [null, undefined, -0, "é", 2n, [1, [2]], new Map([[1, { a: 1 }]]), new Uint8Array(70_000).fill(3)];
  const many = range(200).flatMap(() => values);
  expect(await pool.map("echo", many)).toEqual(many);
  for (const odd of [-0, 0.5, Number.NaN, 2 ** 31]) {
    const numbers = range(3000).with(2900, odd);
    expect(await pool.map("echo", numbers)).toEqual(numbers);
  }
  expect([await pool.call("list"), await pool.call("list", 1, null, [2])]).toEqual([[], [1, null, [2]]]);
  const counter = { value: 0 };
  expect(await pool.map("bump", new Array(500).fill(counter))).toEqual(new Array(500).fill(1));
  expect((await pool.map("reuse", range(500))).map((array) => array[0])).toEqual(range(500));

  const buffer = new Float64Array(10_000);
  const fill = (x) => buffer.fill(x, 0, 1);
  const called = await Promise.all(range(20).map((x) => pool.call("echo", fill(x))));
  const mapped = await pool.map("echo", range(20).values().map(fill));
  expect([called, mapped].map((arrays) => arrays.map((array) => array[0]))).toEqual([range(20), range(20)]);
});

test("an endless stream reads only a little ahead, lets calls through, and closes its source", async () => {
  let read = 0;
  let closed = false;
  function* endless() {
    try {
      for (;;) yield read++;
    } finally {
      closed = true;
    }
  }
  let consumed = 0;
  for await (const value of pool.stream("square", endless())) {
    if (value !== consumed ** 2 || read - consumed > Math.min(8200, 40 + consumed)) throw new Error(`${read} read`);
    if (consumed % 10_000 === 0) expect(await pool.call("square", 3)).toBe(9);
    if (++consumed === 50_000) break;
  }
  await eventually(() => closed);
});

test("tasks do not wait behind a slow one, or a busy actor, while a location is free", async () => {
  using folder = scratch();
  const until = folder.file("go");
  const items = range(3000).map((id) => (id === 2000 ? { id, how: "wait", until } : { id }));
  const calls = items.map((item) => pool.call("act", item));
  expect(await Promise.all(calls.toSpliced(2000, 1))).toEqual(range(3000).toSpliced(2000, 1));
  folder.file("go", "");
  expect(await calls[2000]).toBe(2000);

  const slowFirst = items.with(2000, { id: 2000 }).with(1, { id: 1, how: "wait", until: folder.file("last") });
  const finished = [];
  for await (const id of pool.stream("act", slowFirst, { ordered: false })) {
    if (finished.push(id) === 2999) folder.file("last", "");
  }
  expect(finished.at(-1)).toBe(1);

  const keeper = await pool.spawn("Keeper");
  const blocked = keeper.ask.block(folder.file("free"));
  expect(await pool.map("square", range(100))).toEqual(range(100).map((x) => x * x));
  folder.file("free", "");
  await blocked;
});

test("waiting tasks start by priority, and then in the order made", async () => {
  using folder = scratch();
  const log = folder.file("log");
  const first = single.call("act", { how: "wait", until: folder.file("go") });
  const others = [0, -1, 5, 0, 5].map((priority, id) => single.with({ priority }).call("act", { id, log }));
  const mapped = single.map("act", [{ id: 9, log }], { priority: 1 });
  folder.file("go", "");
  await Promise.all([first, ...others, mapped]);
  expect(readFileSync(log, "utf8")).toBe("2\n4\n9\n0\n3\n1\n");
});

test("an error names its index, and fails or retries its own task alone", async () => {
  using folder = scratch();
  const withFault = (fault) => range(400).map((id) => (id === 300 ? { id, ...fault } : { id }));
  const error = await caught(pool.map("act", withFault({ how: "throw" })));
  expect(error).toMatchObject({
    message: "no",
    code: 7,
    index: 300,
    stack: expect.stringContaining("task 300 of act"),
  });
  const faults = { reject: "later", text: "task 300 of act threw", function: "cannot send result", unknown: "Unknown" };
  for (const fault of [...Object.keys(faults).map((how) => ({ how })), { unsendable() {} }]) {
    const outcomes = await pool.map("act", withFault(fault), { settled: true });
    expect(outcomes.map(({ value }) => value)).toEqual(range(400).with(300, undefined));
    const message = expect.stringContaining(faults[fault.how] ?? "cannot send act's item.unsendable");
    expect(outcomes[300].reason).toMatchObject({ index: 300, message });
  }
  const flaky = (log) => withFault({ how: "throw", times: 2, log: folder.file(log) });
  expect(await pool.map("act", flaky("enough"), { retries: 2 })).toEqual(range(400));
  expect((await caught(pool.map("act", flaky("too few"), { retries: 1 }))).index).toBe(300);

  const seen = [];
  const consume = async (stream) => {
    for await (const value of stream) seen.push(value);
  };
  expect((await caught(consume(pool.stream("act", withFault({ how: "throw" }))))).index).toBe(300);
  expect(seen.splice(0)).toEqual(range(300));
  function* broken() {
    yield* [1, 2];
    throw new Error("source");
  }
  expect([(await caught(consume(pool.stream("square", broken())))).message, seen]).toEqual(["source", [1, 4]]);
  expect((await caught(pool.map("square", slowly(broken())))).message).toBe("source");
});

test("progress counts up to the total, and a signal stops a map and a waiting stream", async () => {
  const reports = [];
  await pool.map("square", range(3000), { onProgress: (...report) => reports.push(report) });
  expect(reports.at(-1)).toEqual([3000, 3000]);
  expect(reports.every(([done], at) => at === 0 || done > reports[at - 1][0])).toBe(true);

  const aborter = new AbortController();
  const { signal } = aborter;
  const silent = { [Symbol.asyncIterator]: () => ({ next: () => new Promise(() => {}) }) };
  const endless = { [Symbol.iterator]: () => ({ next: () => ({ value: 1 }) }) };
  const waiting = caught(pool.stream("square", silent, { signal }).next());
  const mapping = caught(pool.map("square", endless, { signal, onProgress: () => aborter.abort("enough") }));
  expect([await mapping, await waiting]).toEqual(["enough", "enough"]);
  expect(await caught(pool.with({ signal }).call("square", 1))).toBe("enough");
});

test("mistakes are named", async () => {
  const message = async (promise) => (await caught(promise)).message;
  expect(await message(pool.call("squar", 1))).toMatch(/exports no function "squar"; it has .*square/);
  expect(await message(pool.map((x) => x, [1]))).toContain("Export the function from the pool's module");
  expect(await message(pool.map("square", Promise.resolve([])))).toContain("needs an await");
  expect(await message(pool.map("square", [], { retry: 1 }))).toContain('unknown option "retry"');
  expect(await message(pool.map("square", [], { retries: -1 }))).toContain("retries must be an integer");
  expect(() => pool.stream("square", 5)).toThrow("stream takes its items as an array");
  expect(await message(pool.with({ retries: 1 }).run("total", 1))).toContain("run takes only timeout and signal");
  expect(await message(pool.run("square", 3))).toContain('use pool.call("square", ...args)');
  expect([pool.state, await pool.run("total", 2)]).toEqual(["ready", 4]);
});
