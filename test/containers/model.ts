/*
 * Random programs of one-sided calls, barriers, skeletons and Datasets, on an array and a vertex property, with what a
 * sequential model says that each location must see. They keep the rule's one condition: between two calls that
 * communicate, an element belongs to one location, or all make the same calls on it.
 */
import { DArray } from "paragang/containers";
import { Dataset } from "paragang/dataflow";
import { Graph } from "paragang/graph";
import { simulate } from "paragang/testing";
import { count } from "./distributions";

const LENGTH = 8;
const ALL = -1;
const add = (a, b) => a + b;

function randomsOf(seed) {
  let drawn = 0;
  return (bound) => Bun.hash.xxHash32(`${seed} ${drawn++}`) % bound;
}

/** The model of one container: its values, and who may touch which. */
class Model {
  values = count(LENGTH);
  users = [];
  /** The elements that all have read or set since the last skeleton. */
  shared = new Map();
  /** Whether a silent skeleton could now overtake a request that it cannot excuse. */
  isExposed = false;

  constructor(name) {
    this.name = name;
  }
}

/** With `isCareful`, a barrier stands wherever the manual asks for one, so the program may not fail. */
function makeProgram(seed, locations, isCareful) {
  const random = randomsOf(seed);
  const pick = (list) => list[random(list.length)];
  const [array, property] = [new Model("array"), new Model("property")];
  const steps = [];
  const step = (who, run, want?) => steps.push({ who, run, want });

  function synchronise() {
    for (const model of [array, property]) {
      model.users = count(LENGTH).map(() => (random(3) === 0 ? ALL : random(locations)));
      model.shared.clear();
      model.isExposed = false;
    }
  }

  function barrier() {
    step(ALL, ({ gang }) => gang.barrier());
    synchronise();
  }

  function silently(model, run, want?) {
    if (isCareful && model.isExposed) barrier();
    step(ALL, run, want);
    if (!model.isExposed) model.shared.clear();
  }

  function access() {
    const model = pick([array, array, property]);
    const { name, values, shared } = model;
    const [at, value] = [random(LENGTH), random(3)];
    const who = model.users[at];
    const kind = pick(model === array && who !== ALL ? ["get", "set", "apply"] : ["get", "set"]);
    if (who === ALL) {
      // One location's set may land before another's earlier get, or after its later set.
      const earlier = shared.get(at);
      if (kind === "get" ? earlier === "set twice" : earlier === "get") return;
      if (kind === "set" && earlier !== undefined) model.isExposed = true;
      shared.set(at, kind === "get" ? "get" : earlier ? "set twice" : "set");
    } else model.isExposed = true;
    if (kind === "get") return step(who, (world) => world[name].get(at), values[at]);
    values[at] = kind === "set" ? value : values[at] + value;
    if (kind === "set") step(who, (world) => world[name].set(at, value));
    else step(who, (world) => world.array.apply(at, world.increase, value), values[at]);
  }

  const silentSkeletons = [
    () => {
      array.values = array.values.map((x) => (2 * x + 1) % 7);
      silently(array, (world) => void world.array.mapInPlace((x) => (2 * x + 1) % 7));
    },
    () => {
      array.values = array.values.map((x, i) => (i % 2 === 0 ? 1 : x));
      silently(array, (world) => void world.array.stride(2).fill(1));
    },
    () => {
      const want = [...array.values];
      silently(array, ({ array, later }) => later(array.copy(), async (copy) => [...(await copy.allGather())], want));
    },
    () => {
      const want = [...array.values];
      silently(array, ({ array, later }) => later(Dataset.fromContainer(array), (items) => items.allGather(), want));
    },
    () => {
      const want = property.values.map((value, id) => [id, value]);
      const read = async (pairs) => (await pairs.allGather()).sort((a, b) => a[0] - b[0]);
      silently(property, ({ property, later }) => later(property.toDataset(), read, want));
    },
  ];

  const collectives = [
    () => step(ALL, (world) => world.array.fold(add), array.values.reduce(add)),
    () => step(ALL, async (world) => [...(await world.property.allGather()).values()], [...property.values]),
    // A get that does not await the skeleton before it.
    () => {
      const at = random(LENGTH);
      array.values = array.values.map((_, i) => array.values[(i + 1) % LENGTH]);
      const run = async ({ array, gang }) => {
        const shift = array.mapStencilInPlace((near) => near(1), { padding: "wrap" });
        const [value] = await Promise.all([array.get(at), shift]);
        await gang.barrier();
        return value;
      };
      step(ALL, run, array.values[at]);
    },
    // A skeleton that does not await the set before it, and a set that does not await the skeleton.
    () => {
      barrier();
      const [at, who, value] = [random(LENGTH), random(locations), random(9)];
      array.values[at] = value;
      const run = async ({ array, gang }) => {
        const set = (to) => gang.rank === who && array.set(at, to);
        const [, sum] = await Promise.all([set(value), array.fold(add), set(value + 1)]);
        await gang.barrier();
        return sum;
      };
      step(ALL, run, array.values.reduce(add));
      array.values[at]++;
    },
  ];

  synchronise();
  while (steps.length < 40) {
    const choice = random(20);
    if (choice < 13) access();
    else if (choice < 17) pick(silentSkeletons)();
    else if (choice < 18) barrier();
    else {
      pick(collectives)();
      synchronise();
    }
  }
  step(ALL, async (world) => [...(await world.array.allGather())], array.values);
  collectives[1]();
  return steps;
}

/** Resolves to "right", or to "late" for a LateAccessError in a careless program. Rejects for anything else. */
export async function checkProgram(seed) {
  const [locations, isCareful] = [2 + (seed % 5), seed % 2 === 0];
  const distribution = ["balanced", "cyclic", "replicated"][seed % 3];
  const steps = makeProgram(seed, locations, isCareful);
  const program = async (gang) => {
    const checks = [];
    const seen = [];
    const world = {
      gang,
      array: DArray.generate(gang, LENGTH, (i) => i, { distribution }),
      property: (await Graph.grid(gang, 2, LENGTH / 2)).vertexProperty((id) => id),
      increase: gang.define(add),
      later: (taken, read, want) => void checks.push(async () => [await read(taken), want]),
    };
    for (const { who, run, want } of steps) {
      if (who === ALL || who === gang.rank) seen.push([await run(world), want]);
    }
    for (const check of checks) seen.push(await check());
    return seen.filter(([got, want]) => want !== undefined && !Bun.deepEquals(got, want));
  };
  try {
    const wrong = (await simulate(program, { locations, seed, stalls: 0.05 })).flat();
    if (wrong.length === 0) return "right";
    throw new Error(`got and wanted ${JSON.stringify(wrong)}`);
  } catch (error) {
    if (!isCareful && error.name === "LateAccessError") return "late";
    throw new Error(`seed ${seed}: ${error.message}`, { cause: error });
  }
}
