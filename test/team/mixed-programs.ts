/*
 * Random programs that mix the layers on one array of small integers. A step may fail on one element, and a step that
 * only reads may still be in flight when the next ones start. Each is checked against the same step on a plain array.
 */
import assert from "node:assert/strict";
import { DArray, DMap } from "paragang/containers";
import { Dataset } from "paragang/dataflow";
import { execute, Graph } from "paragang/graph";
import { norm } from "paragang/linalg";
import { runFarm, runParagraph } from "paragang/paragraph";
import { compose, map, reduce, runSkeleton } from "paragang/skeletons";
import { simulate } from "paragang/testing";
import { seededRandom } from "../../actors/base/random";

const add = (a, b) => a + b;
const sum = (values) => values.reduce(add, 0);
const mine = (gang, values) => values.filter((_, index) => index % gang.size === gang.rank);
const countsOf = (values) => [...Map.groupBy(values.toSorted(), Number)].map(([key, all]) => [key, all.length]);

/** Each has the call and its oracle. `see` is the user's callback, and returns its argument or throws. */
const QUERIES = {
  fold: [({ array, see }) => array.fold((a, b) => see(a) + see(b), 0), sum],
  scan: [
    async ({ array, see }) => array.scan((a, b) => a + see(b)),
    (values) => values.map((_, index) => sum(values.slice(0, index + 1))),
  ],
  stencil: [
    ({ array, see }) => array.mapStencil((at) => at(-1) + see(at(0)), { padding: "wrap" }),
    (values) => values.map((value, index) => values.at(index - 1) + value),
  ],
  norm: [({ array }) => norm(array, { kind: "one" }), sum],
  skeleton: [({ array, see }) => runSkeleton([array], compose(map(see), reduce(add))), sum],
  sort: [({ array, see }) => Dataset.fromContainer(array).map(see).sort().allGather(), (values) => values.toSorted()],
  reducePair: [
    ({ array, see }) =>
      Dataset.fromContainer(array)
        .map((value) => [see(value), 1])
        .reducePair(add)
        .sort()
        .allGather(),
    countsOf,
  ],
  farm: [({ gang, values, see }) => runFarm(gang, mine(gang, values), see, { combine: add, initial: 0 }), sum],
  paragraph: [
    async ({ gang, values, see }) => {
      const results = await runParagraph(gang, (graph) => {
        for (const id of mine(gang, [...values.keys()])) {
          const options = { inputs: id === 0 ? [] : [id - 1], result: id === values.length - 1 };
          graph.add(id, (before = 0) => before + see(values[id]), options);
        }
      });
      return results.get(values.length - 1);
    },
    sum,
  ],
};

/** These make several calls one after another, or change the array, so they never overlap other steps. */
const SEQUENCES = {
  async histogram({ gang, values }) {
    using counts = DMap.empty(gang, { combine: add });
    for (const value of mine(gang, values)) counts.update(value, 1);
    assert.deepEqual([...(await counts.allGather())], countsOf(values));
    await gang.fence();
  },
  async reach({ gang, values, see }) {
    const edges = values.map((value, index) => [index, value % values.length]);
    const graph = await Graph.fromEdges(gang, mine(gang, edges));
    const reached = graph.vertexProperty((id) => Number(id === 0), { type: Float64Array });
    const flags = reached.local;
    const vertex = (v) => (flags[v] ? see(1) : undefined);
    await execute(graph, { vertex, neighbour: (v) => !flags[v] && Boolean(++flags[v]) });
    const expected = new Set([0]);
    for (const id of expected) expected.add(edges[id][1]);
    assert.equal(sum([...(await reached.allGather()).values()]), expected.size);
  },
  async change({ gang, array, values }) {
    array.mapInPlace((value) => (3 * value + 1) % 7);
    for (const [index, value] of values.entries()) values[index] = (3 * value + 1) % 7;
    await gang.barrier();
    if (gang.rank === gang.size - 1) await array.set(0, 5);
    values[0] = 5;
    assert.deepEqual([...(await array.allGather())], values);
  },
};

const NAMES = [...Object.keys(QUERIES), ...Object.keys(SEQUENCES)];

/** Starts a step, and gives a function that waits for it and checks its outcome. */
function start(gang, array, values, { name, victim }) {
  let hasThrown = false;
  const see = (value) => {
    if (gang.rank !== victim) return value;
    hasThrown = true;
    throw new RangeError("tripped");
  };
  const [query, oracle] = QUERIES[name] ?? [SEQUENCES[name], () => undefined];
  const expected = oracle(values);
  const outcome = query({ gang, array, values, see }).then(
    (result) => ({ result }),
    (error) => ({ error }),
  );
  return async () => {
    const { result, error } = await outcome;
    if (await gang.allReduce(hasThrown, (a, b) => a || b)) return assert.match(String(error), /tripped/);
    assert.ifError(error);
    using container = result instanceof DArray ? result : undefined;
    assert.deepEqual(container ? [...(await container.allGather())] : result, expected);
  };
}

/** Runs the program and the schedule that `seed` stands for. Resolves to false if a location was killed. */
export async function runMixedProgram(seed) {
  const random = seededRandom(seed);
  const below = (count) => Math.floor(random() * count);
  const locations = 2 + below(4);
  const initial = Array.from({ length: 2 + below(9) }, () => below(7));
  const steps = Array.from({ length: 2 + below(3) }, () => ({
    name: NAMES[below(NAMES.length)],
    victim: below(4) === 0 ? below(locations) : -1,
    overlaps: below(2) === 0,
  }));

  async function program(gang) {
    const values = [...initial];
    using array = DArray.from(gang, Float64Array.from(values));
    const checks = [];
    const finish = async () => {
      while (checks.length > 0) await checks.shift()();
    };
    for (const step of steps) {
      const isAlone = step.name in SEQUENCES;
      // Actions of Datasets that start together are one job, and so fail together.
      if (isAlone || !step.overlaps || step.name === "sort" || step.name === "reducePair") await finish();
      checks.push(start(gang, array, values, step));
      if (isAlone) await finish();
    }
    await finish();
  }

  const deaths = below(5) === 0 ? 0.002 : 0;
  try {
    await simulate(program, { locations, seed, stalls: 0.02, deaths });
    return true;
  } catch (error) {
    if (deaths > 0 && error.name === "LocationLostError") return false;
    throw new Error(`seed ${seed}: ${JSON.stringify(steps)} on ${locations} locations`, { cause: error });
  }
}

/** Gives how many of the programs ran to their end. */
export async function runMixedPrograms(firstSeed, count) {
  let finished = 0;
  for (let seed = firstSeed; seed < firstSeed + count; seed++) if (await runMixedProgram(seed)) finished++;
  return finished;
}
