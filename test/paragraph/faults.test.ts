import { expect, test } from "bun:test";
import { constant, element, filtered, runParagraph, TaskError, TaskGraphError } from "paragang/paragraph";
import { simulate } from "paragang/testing";

/** The errors of `build` on several location counts. Checks that all locations agree, and that the gang still works. */
async function failuresOf(build, { counts = [1, 2, 3, 5], ...options } = {}) {
  const errors = [];
  for (const locations of counts) {
    const outcomes = await simulate(
      async (gang) => {
        const on = (rank) => gang.rank === rank % gang.size;
        const tools = { gang, on, identity: gang.define((x) => x), call: gang.define((x, name) => x[name]()) };
        const error = await runParagraph(gang, (graph) => build(graph, tools), options).catch((thrown) => thrown);
        const again = await runParagraph(gang, (graph) => graph.add(gang.rank, () => 1, { result: true }));
        expect(again.size).toBe(gang.size);
        return error;
      },
      { locations, seed: locations },
    );
    expect(outcomes[0]).toBeInstanceOf(Error);
    for (const error of outcomes) expect(error.message).toBe(outcomes[0].message);
    errors.push(...outcomes);
  }
  return errors;
}

async function expectFault(build, fault, tasks) {
  for (const error of await failuresOf(build)) {
    expect(error).toBeInstanceOf(TaskGraphError);
    expect([error.fault, error.tasks.toSorted()]).toEqual([fault, tasks.toSorted()]);
    for (const id of tasks) expect(error.message).toContain(`"${id}"`);
  }
}

const one = () => 1;

test("a cycle names its tasks, and not those that only wait for it", async () => {
  const build = (graph, { on }) => {
    if (on(0)) graph.add("bystander", one, { inputs: ["a"] });
    if (on(0)) graph.add("a", one, { inputs: ["fine", "c"] });
    if (on(1)) graph.add("b", one, { after: ["a"] });
    if (on(2)) graph.add("c", one, { inputs: ["b"] });
    if (on(3)) graph.add("fine", one);
  };
  await expectFault(build, "cycle", ["a", "b", "c"]);
  const [{ message }] = await failuresOf(build, { counts: [1] });
  expect(message).toMatch(/"a" -> "b"/);
  await expectFault((graph, { on }) => on(1) && graph.add("self", one, { inputs: ["self"] }), "cycle", ["self"]);
});

test("a missing producer is named with the tasks that need it", async () => {
  const build = (graph, { on }) => {
    if (on(0)) graph.add("later", one, { inputs: ["x"] });
    if (on(1)) graph.add("x", one, { inputs: ["typo"] });
    if (on(2)) graph.add("y", one, { after: ["typo"] });
  };
  await expectFault(build, "missing-producer", ["typo", "x", "y"]);
  await expectFault((graph, { on }) => on(1) && graph.setSuccessors("ghost", 1), "missing-producer", ["ghost"]);
});

test("a duplicate id is found on one location, across two, and after the first was freed", async () => {
  const twice = (first, second) => (graph, tools) => {
    if (tools.on(first)) graph.add("twin", one);
    if (tools.on(second)) graph.add("twin", one);
  };
  await expectFault(twice(1, 1), "duplicate-id", ["twin"]);
  await expectFault(twice(0, 1), "duplicate-id", ["twin"]);
  const afterFree = (graph, { on }) => {
    if (on(0)) graph.add("twin", one, { successors: 1 });
    if (on(1)) graph.spawn(async () => graph.add("twin", one), { after: ["twin"] });
  };
  for (const error of await failuresOf(afterFree)) expect(error.cause?.fault ?? error.fault).toBe("duplicate-id");
});

test("a successor count that is too high, too low or given twice is reported", async () => {
  const withCount = (successors, later) => (graph, tools) => {
    if (tools.on(0)) graph.add("source", one, later ? {} : { successors });
    if (tools.on(1)) graph.add("reader", one, { inputs: ["source"] });
    if (tools.on(2) && later) graph.setSuccessors("source", successors);
  };
  for (const later of [false, true]) {
    await expectFault(withCount(2, later), "successor-count", ["source", "reader"]);
    await expectFault(withCount(0, later), "successor-count", ["source", "reader"]);
  }
  const twice = (graph, { on }) => {
    if (on(0)) graph.add("source", one, { successors: 0 });
    if (on(1)) graph.setSuccessors("source", 0);
  };
  await expectFault(twice, "successor-count", ["source"]);
});

test("a reader that comes after the value was freed is reported", async () => {
  const build = (graph, { on }) => {
    if (on(0)) graph.add("source", one, { successors: 1 });
    if (on(1)) graph.add("first", () => graph.add("late", one, { inputs: ["source"] }), { inputs: ["source"] });
  };
  for (const error of await failuresOf(build)) {
    expect(error).toBeInstanceOf(TaskGraphError);
    expect(error.message).toMatch(/"source".*"late"/);
  }
});

test("a failing task cancels the graph, and is reported with its id and cause", async () => {
  for (const wrap of [(work) => work, (work) => async () => work()]) {
    let ranAfter = 0;
    const errors = await failuresOf((graph, { on }) => {
      const fail = () => {
        throw Object.assign(new RangeError("too far"), { code: 7 });
      };
      if (on(1)) graph.add("bad", wrap(fail));
      graph.spawn(() => ranAfter++, { after: ["bad"] });
    });
    for (const error of errors) {
      expect(error).toBeInstanceOf(TaskError);
      expect(error.message).toMatch(/task "bad" failed on rank \d: too far/);
      expect([error.taskId, error.cause.name, error.cause.code]).toEqual(["bad", "RangeError", 7]);
    }
    expect(ranAfter).toBe(0);
  }
});

test("cancelling ends endless work, aborts the signal and waits for no task", async () => {
  let aborted = 0;
  const errors = await failuresOf((graph, { on }) => {
    graph.signal.addEventListener("abort", () => aborted++);
    const forever = () => graph.spawn(forever);
    graph.spawn(() => new Promise(() => {}));
    if (on(1)) graph.add("bad", () => Promise.reject("plain text"));
    forever();
  });
  expect(aborted).toBe(errors.length);
  expect(errors.at(-1).cause).toBe("plain text");
});

test("when many tasks fail, all locations report the same one, even if its error cannot be sent", async () => {
  const errors = await failuresOf((graph, { gang }) =>
    graph.add(gang.rank, () => Promise.reject({ rank: gang.rank, retry: one })),
  );
  for (const error of errors) expect(error.message).toContain(`rank: ${error.taskId}`);
});

test("an error in one location's build function reaches all", async () => {
  const errors = await failuresOf(async (graph, { on }) => {
    if (on(1)) throw new SyntaxError("no graph today");
    for (;;) {
      graph.spawn(one, { after: ["never"] });
      await graph.drain();
    }
  });
  for (const error of errors) expect([error.name, error.message]).toEqual(["SyntaxError", "no graph today"]);
});

const refusals = {
  "a closure placed elsewhere": [
    (graph, { on }) => on(0) && graph.add("far", one, { location: 1 }),
    /task "far": it is placed on rank 1.*gang\.define/,
  ],
  "a closure as a filter": [() => filtered("a", one), /filter on task "a".*gang\.define/],
  "an object as a filter's parameter": [(_, { identity }) => filtered("a", identity, {}), /parameters must be/],
  "a bare object as an input": [(graph) => graph.add("t", one, { inputs: [{}] }), /task "t": an input must be/],
  "an id that is NaN": [(graph) => graph.add(Number.NaN, one), /must be a task id/],
  "an unknown option": [(graph) => graph.add("t", one, { input: [] }), /unknown option "input"/],
  "a result without an id": [(graph) => graph.spawn(one, { result: true }), /unknown option "result"/],
  "a rank outside the gang": [(graph) => graph.add("t", one, { location: 9 }), /location must be an integer from 0/],
  "a negative count": [(graph) => graph.add("t", one, { successors: -1 }), /successors must be/],
  "too many inputs": [(graph) => graph.spawn(one, { inputs: Array(70_000).fill(0) }), /65535 allowed/],
  "a result that cannot travel": [
    (graph, { on }) => on(1) && graph.add("t", () => one, { result: true }),
    /task "t".*cannot send/,
  ],
  "a value that cannot travel": [
    (graph, { on }) => (on(0) ? graph.add("t", () => ({ one })) : graph.spawn(one, { inputs: ["t"] })),
    /value of task "t" cannot reach rank/,
  ],
  "a constant that cannot travel": [
    (graph, { on, identity }) => on(0) && graph.add("t", identity, { inputs: [constant(one)], location: 1 }),
    /task "t" cannot move to rank 1/,
  ],
  "a filter that throws": [
    (graph, { on, call }) => (on(0) ? graph.add("t", one) : graph.spawn(one, { inputs: [filtered("t", call, "no")] })),
    /a filter on the value of task "t" failed/,
  ],
  "an element that cannot be read": [
    (graph, { on, identity }) => {
      const inputs = [element({ get: () => Promise.reject(new Error("no such cell")) })];
      if (on(0)) graph.add("t", identity, { inputs, location: 1 });
    },
    /task "t" failed.*no such cell/,
  ],
};

for (const [what, [build, message]] of Object.entries(refusals)) {
  test(`${what} is refused on every location`, async () => {
    for (const error of await failuresOf(build, { counts: [2, 3] })) expect(error.message).toMatch(message);
  });
}

test("with stealing, a closure must be pinned; a placement must give a rank", async () => {
  const build = (graph, { on }) => on(0) && graph.add("t", one);
  const [movable] = await failuresOf(build, { counts: [1], stealing: true });
  expect(movable.message).toMatch(/may be stolen.*location: gang\.rank/);
  const [misplaced] = await failuresOf(build, { counts: [2], placement: () => 2 });
  expect(misplaced.message).toMatch(/placement of task "t" must be an integer from 0 to 1/);
});

test("a graph that has ended takes no more tasks", async () => {
  let escaped = null;
  const build = (graph) => {
    escaped = graph;
  };
  await simulate((gang) => runParagraph(gang, build), { locations: 1 });
  expect(() => escaped.add("late", one)).toThrow(/not running/);
});
