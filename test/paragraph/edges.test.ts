import { expect, test } from "bun:test";
import { filtered, runParagraph } from "paragang/paragraph";
import { simulate } from "paragang/testing";
import { trafficOf } from "../../actors/gang/internals";
import { RetiredIds } from "../../actors/paragraph/ids";

const LENGTH = 25_000;
const WHOLE = 8 * LENGTH;
const PART = WHOLE / 10;
/** Room for the protocol's own small messages. */
const SLACK = PART / 2;

/**
 * Rank 0 produces a large array, and `read` adds its readers on each other rank, in turns that wait for each other.
 * Gives the bytes that rank 0 sent, and the ranks on which the filter ran.
 */
async function measure(locations, turns, { late = false } = {}) {
  const filterRanks = [];
  const seen = [];
  const [bytes] = await simulate(
    async (gang) => {
      const tenth = gang.define((values, which) => {
        filterRanks.push(gang.rank);
        return values.slice((which * LENGTH) / 10, ((which + 1) * LENGTH) / 10);
      });
      const before = trafficOf(gang).bytes;
      await runParagraph(gang, async (graph) => {
        const runTask = (options) =>
          new Promise((resolve) => graph.spawn((...values) => resolve(values.map((v) => [v[0], v.length])), options));
        const produce = () => graph.add("big", () => Float64Array.from({ length: LENGTH }, (_, index) => index));
        if (gang.rank === 0) produce();
        if (late) {
          if (gang.rank === 0) await runTask({ after: ["big"] });
          await gang.barrier();
        }
        if (gang.rank === 0) return;
        const part = (which) => filtered("big", tenth, which);
        for (const turn of turns(part)) seen.push(...(await Promise.all(turn.map(runTask))).flat());
      });
      return trafficOf(gang).bytes - before;
    },
    { locations, seed: 5 },
  );
  return { bytes, filterRanks, seen };
}

function expectBytes(bytes, payload) {
  expect(bytes).toBeGreaterThanOrEqual(payload);
  expect(bytes).toBeLessThan(payload + SLACK);
}

for (const late of [false, true]) {
  const when = late ? "after the value exists" : "as the producer is added";

  test(`a value goes once to each location, however many read it (${when})`, async () => {
    const whole = { inputs: ["big"] };
    const { bytes, seen } = await measure(3, () => [[whole, whole], [whole]], { late });
    expectBytes(bytes, 2 * WHOLE);
    expect(seen).toEqual(Array(6).fill([0, LENGTH]));
  });

  test(`readers with one filter share a version, made once at the producer (${when})`, async () => {
    const turns = (part) => [[{ inputs: [part(1)] }, { inputs: [part(1)] }], [{ inputs: [part(1)] }]];
    const { bytes, filterRanks, seen } = await measure(3, turns, { late });
    expectBytes(bytes, 2 * PART);
    expect(filterRanks).toEqual([0]);
    expect(seen).toEqual(Array(6).fill([LENGTH / 10, LENGTH / 10]));
  });

  test(`different parameters make different versions (${when})`, async () => {
    const { bytes, seen } = await measure(2, (part) => [[{ inputs: [part(0), part(2), part(0)] }]], { late });
    expectBytes(bytes, 2 * PART);
    expect(seen.map(([first]) => first)).toEqual([0, LENGTH / 5, 0]);
  });

  test(`a location with the whole value derives versions itself (${when})`, async () => {
    const turns = (part) => [[{ inputs: ["big"] }, { inputs: [part(1)] }], [{ inputs: [part(2), part(1)] }]];
    const { bytes, filterRanks } = await measure(2, turns, { late });
    expectBytes(bytes, WHOLE);
    expect(filterRanks).toEqual([1, 1]);
  });

  test(`a signal carries no value (${when})`, async () => {
    expectBytes((await measure(3, () => [[{ after: ["big"] }]], { late })).bytes, 0);
  });
}

test("a location that has only a version is sent the whole value when it needs that", async () => {
  const { bytes, seen } = await measure(2, (part) => [[{ inputs: [part(3)] }], [{ inputs: ["big"] }]]);
  expectBytes(bytes, PART + WHOLE);
  expect(seen.map(([, length]) => length)).toEqual([LENGTH / 10, LENGTH]);
});

/** How many of 60 values, and their copies on the reading location, are still held while the graph runs. */
async function survivors(count) {
  const references = [];
  const track = (value) => references.push(new WeakRef(value)) && value;
  let alive = 0;
  await simulate(
    (gang) =>
      runParagraph(gang, async (graph) => {
        const reads = [];
        for (let id = 0; id < 60; id++) {
          if (gang.rank === 0) graph.add(id, () => track({ id }), count === "at once" ? { successors: 1 } : {});
          else reads.push(new Promise((resolve) => graph.spawn((value) => resolve(!track(value)), { inputs: [id] })));
        }
        await Promise.all(reads);
        for (let id = 0; id < 60 && count === "later" && gang.rank === 1; id++) graph.setSuccessors(id, 1);
        for (let round = 0; round < 4; round++) await gang.barrier();
        if (gang.rank === 0) {
          await Bun.sleep(1);
          Bun.gc(true);
          alive = references.filter((reference) => reference.deref() !== undefined).length;
        }
        await gang.barrier();
      }),
    { locations: 2, seed: 1 },
  );
  return alive;
}

test("values are freed on all locations once their successors have read them", async () => {
  expect(await survivors("never")).toBe(120);
  // The collector scans the stack conservatively, so a few may linger.
  expect(await survivors("at once")).toBeLessThan(12);
  expect(await survivors("later")).toBeLessThan(12);
});

test("freed ids are remembered exactly, up to a bounded number", () => {
  const retired = new RetiredIds();
  const ids = [0, 31, 32, -1, -33, 0.5, 2 ** 40 + 5, 2 ** 60, "0", "a"];
  for (const id of ids) retired.add(id);
  expect(ids.filter((id) => retired.has(id))).toEqual(ids);
  expect([1, 30, 33, -2, -32, 1.5, 5, 2 ** 40 + 6, "31", "b"].filter((id) => retired.has(id))).toEqual([]);
  for (let count = 0; count < 140_000; count++) retired.add(`task ${count}`);
  expect([retired.has("a"), retired.has(`task ${140_000 - 65_536}`)]).toEqual([false, true]);
});
