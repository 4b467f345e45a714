import { afterEach, beforeEach, expect, spyOn, test } from "bun:test";
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { openCheckpoints } from "paragang/checkpoint";
import { DArray, DMap, DMatrix, DNested, DSparseMatrix, DVector } from "paragang/containers";
import { Dataset } from "paragang/dataflow";
import { Graph } from "paragang/graph";
import { simulate } from "paragang/testing";
import { scratch } from "../support/scratch";

let warn: ReturnType<typeof spyOn>;
beforeEach(() => {
  warn = spyOn(console, "warn").mockImplementation(() => {});
});
afterEach(() => warn.mockRestore());

/** Runs `use` with open checkpoints, and gives rank 0's result. */
async function inJob(folder, locations, use, options?) {
  return (await simulate(async (gang) => use(await openCheckpoints(gang, folder, options), gang), { locations }))[0];
}

const stepOf = async (checkpoints) => (await checkpoints.restore())?.step;
const listing = (folder) => readdirSync(folder).sort();

test("each file cut, extended, altered or removed in turn is noticed, and the checkpoint before is used", async () => {
  using folder = scratch();
  await inJob(folder.path, 2, async (checkpoints, gang) => {
    const graph = await Graph.grid(gang, 2, 2);
    const map = DMap.empty(gang);
    map.update(`key ${gang.rank}`, 1);
    await checkpoints.save({ step: 1 });
    await checkpoints.save({
      step: 2,
      plate: DMatrix.generate(gang, 2, 3, (i, j) => i + j, { distribution: "column" }),
      words: Dataset.from(gang, ["a", "b"]),
      sparse: await DSparseMatrix.generate(gang, 1, 2, (_row, add) => add(1, 5)),
      long: new Float64Array(8192),
      map,
      graph,
      ranks: graph.vertexProperty((id) => id),
      flows: await graph.edgeProperty(() => 1, { type: Int8Array }),
    });
  });
  const newest = folder.file("checkpoint-000002");
  const flipped = (bytes, at) => bytes.with(at, bytes[at] ^ 1);
  const harms = [
    (bytes) => bytes.subarray(0, -1),
    (bytes) => Buffer.concat([bytes, Buffer.of(0)]),
    (bytes) => flipped(bytes, 0),
    (bytes) => flipped(bytes, bytes.length - 1),
    () => undefined,
  ];
  expect(listing(newest).length).toBeGreaterThan(25);
  await inJob(folder.path, 1, async (checkpoints) => {
    for (const path of listing(newest).map((name) => join(newest, name))) {
      const sound = readFileSync(path);
      for (const harmed of harms.map((harm) => harm(sound))) {
        if (harmed === undefined) rmSync(path);
        else writeFileSync(path, harmed);
        warn.mockClear();
        expect([await stepOf(checkpoints), warn.mock.calls]).toEqual([1, [[expect.stringContaining(path)]]]);
      }
      writeFileSync(path, sound);
    }
    expect(await stepOf(checkpoints)).toBe(2);
  });
});

test("the last two that are sound are kept, and with none sound restore fails", async () => {
  using folder = scratch();
  const save = (steps) => async (checkpoints, gang) => {
    const restored = await stepOf(checkpoints);
    for (const step of steps) await checkpoints.save({ step, array: DArray.filled(gang, 6, step) });
    return restored;
  };
  const harm = (name) => writeFileSync(join(folder.path, name, "0-array-values-1-0.npy"), "");
  mkdirSync(folder.file("2024"));
  await inJob(folder.path, 2, save([1, 2, 3]));
  expect(listing(folder.path)).toEqual(["2024", "checkpoint-000002", "checkpoint-000003", "lock"]);
  harm("checkpoint-000003");
  expect(await inJob(folder.path, 3, save([4]))).toBe(2);
  expect(listing(folder.path)).toEqual(["2024", "checkpoint-000002", "checkpoint-000004", "lock"]);
  for (const name of ["checkpoint-000002", "checkpoint-000004"]) harm(name);
  await expect(inJob(folder.path, 2, stepOf)).rejects.toThrow(/no checkpoint is sound: .*000004.*000002.*start afresh/);
});

test("a first save that was killed leaves a fresh start, with a warning", async () => {
  using folder = scratch();
  mkdirSync(folder.file("checkpoint-000001.draft-0a1b2c3d"));
  expect([await inJob(folder.path, 2, stepOf), listing(folder.path)]).toEqual([undefined, ["lock"]]);
  expect(warn.mock.calls).toEqual([[expect.stringContaining("half written")]]);
});

test("what would not come back equal is refused on every location, and leaves no files", async () => {
  using folder = scratch();
  await inJob(folder.path, 3, async (checkpoints, gang) => {
    const array = DArray.filled(gang, 6, 0);
    const vector = DVector.empty(gang);
    if (gang.rank === 1) vector.add(1);
    const refused = [
      [{ step: 1, local: { sum: gang.rank >> 1 } }, "local: it differs between ranks 0 and 2"],
      [{ long: new Float64Array(9000).fill(gang.rank, 8999) }, "long: it differs between ranks"],
      [{ options: { f() {} } }, "options.f: it is a function"],
      [
        { array, items: DArray.generate(gang, 6, (i) => ({ at: i < 5 || Symbol() })) },
        "items: item.at: it is a symbol",
      ],
      [{ array, front: array.slice(0, 2) }, "array: it shares its elements with a view"],
      [{ vector }, "vector: it has queued changes"],
      [{ own: DArray.filled(await gang.split(gang.rank), 1, 0) }, "own: it belongs to another gang"],
      [
        { flows: await (await Graph.grid(gang, 2, 2)).edgeProperty(() => 0) },
        "flows: an edge property needs its graph",
      ],
      [{ nested: await DNested.generate(gang, 1, (inner) => DArray.filled(inner, 1, 0)) }, "nested: it is a DNested"],
    ];
    for (const [state, message] of refused) {
      const error = await checkpoints.save(state).catch((thrown) => thrown);
      expect([error.reason, error.message]).toEqual(["value", expect.stringContaining(`cannot store ${message}`)]);
    }
    await checkpoints.save({ array });
  });
  expect(listing(folder.path)).toEqual(["checkpoint-000001", "lock"]);
});

test("another version of the program is refused, and so are bad options", async () => {
  using folder = scratch();
  await inJob(folder.path, 1, (checkpoints) => checkpoints.save({ step: 1 }), { version: "a" });
  await expect(inJob(folder.path, 2, stepOf)).rejects.toThrow('by version "a" of the program, and this is version 1');
  await expect(inJob(folder.path, 2, stepOf, { interval: "1m" })).rejects.toThrow("interval must be a number");
  const stray = (checkpoints) => checkpoints.restore({ functions: { counts() {} } });
  await expect(inJob(folder.path, 1, stray, { version: "a" })).rejects.toThrow('functions names "counts"');
});

test("a save is due on all locations once it is on one, and the interval starts anew after it", async () => {
  using folder = scratch();
  const dues = (intervalOf) =>
    simulate(
      async (gang) => {
        using checkpoints = await openCheckpoints(gang, folder.path, { interval: intervalOf(gang.rank) });
        return await checkpoints.due();
      },
      { locations: 3 },
    );
  expect(await dues(() => 1e9)).toEqual([false, false, false]);
  expect(await dues((rank) => (rank === 2 ? 0 : 1e9))).toEqual([true, true, true]);
  const aroundSave = async (checkpoints) => {
    using clock = spyOn(performance, "now").mockReturnValue(performance.now() + 2e6);
    const before = await checkpoints.due();
    await checkpoints.save({});
    return [before, await checkpoints.due(), clock.mock.calls.length > 0];
  };
  expect(await inJob(folder.path, 1, aroundSave, { interval: 1e6 })).toEqual([true, false, true]);
});
