import { expect, test } from "bun:test";
import { openCheckpoints } from "paragang/checkpoint";
import { DArray, DMap, DMatrix, DSparseMatrix, DTensor, DVector } from "paragang/containers";
import { Dataset } from "paragang/dataflow";
import { Graph, sssp } from "paragang/graph";
import { blockCyclic, byFunction, explicit, explicitMapper, grid } from "paragang/partition";
import { simulate } from "paragang/testing";
import { slabsOf } from "../../src/checkpoint/savers/slabs";
import { storeOf } from "../../src/containers/core/container";
import { arrayLayout, matrixLayout } from "../../src/containers/core/distribution";
import { tensorLayout } from "../../src/containers/tensor/distribution";
import { scratch } from "../support/scratch";

/** Saves on the first count, and then restores and saves again on each of the others. `view` must never change. */
async function passAlong(make, view, counts = [3, 3, 1, 5, 2], options?) {
  using folder = scratch();
  let first: unknown;
  for (const [turn, locations] of counts.entries()) {
    const views = await simulate(
      async (gang) => {
        const checkpoints = await openCheckpoints(gang, folder.path);
        const restored = await checkpoints.restore(options);
        expect(restored === undefined).toBe(turn === 0);
        const state = restored ?? (await make(gang));
        await checkpoints.save(state);
        return view(state, gang, turn);
      },
      { locations, seed: turn, stalls: 0.01 },
    );
    first ??= views[0];
    for (const each of views) expect(each, `turn ${turn}`).toStrictEqual(first);
  }
  return first;
}

const mapValues = async (object, f) => {
  const mapped = {};
  for (const [key, value] of Object.entries(object)) mapped[key] = await f(value, key);
  return mapped;
};

test("dense containers keep their class, type, elements and distribution", async () => {
  const layouts = new Map();
  const make = async (gang) => ({
    doubles: DArray.generate(gang, 11, (i) => (i === 0 ? -0 : i === 1 ? Number.NaN : i / 3)),
    empty: DArray.filled(gang, 0, 0),
    short: DArray.from(gang, BigInt64Array.of(-1n, 2n ** 62n)),
    cyclic: DArray.generate(gang, 10, (i) => i, { type: Uint8ClampedArray, distribution: "cyclic" }),
    dealt: DArray.generate(gang, 17, (i) => i, { type: Float16Array, distribution: blockCyclic(17, 3, 2) }),
    uneven: DArray.generate(gang, 9, (i) => i, { distribution: explicit([1, 0, 8]) }),
    turned: DArray.generate(gang, 9, (i) => i, {
      distribution: { partition: explicit([2, 3, 4]), mapper: explicitMapper([2, 0, 1]) },
    }),
    scattered: DArray.generate(gang, 20, (i) => `#${i}`, { distribution: byFunction(20, 3, (i) => (i * i) % 3) }),
    mixed: DArray.generate(gang, 7, (i) => (i < 6 ? i : { at: new Date(i) })),
    replicated: DArray.generate(gang, 5, (i) => i, { distribution: "replicated" }),
    view: DArray.generate(gang, 12, (i) => i)
      .slice(2, 11)
      .reverse(),
    vector: DVector.copyOf(DArray.from(gang, ["a", "b"])),
    rows: DMatrix.generate(gang, 4, 5, (i, j) => 10 * i + j, { type: Int16Array }),
    columns: DMatrix.generate(gang, 4, 5, (i, j) => [i, j], { distribution: "column" }),
    tiles: DMatrix.generate(gang, 4, 5, (i, j) => i - j, {
      distribution: grid(blockCyclic(4, 1, 1), blockCyclic(5, 3, 1)),
    }),
    blocks: DTensor.generate(gang, [2, 3, 7], (k, j, i) => 100 * k + 10 * j + i, { distribution: "blocks" }),
  });
  const view = async (state, gang, turn) => {
    const owners = (container) => storeOf(container).layout.localAxes.map((own) => [...own]);
    if (turn === 0) layouts.set(gang.rank, await mapValues(state, owners));
    if (turn === 1) expect(await mapValues(state, owners)).toEqual(layouts.get(gang.rank));
    expect(storeOf(state.cyclic).layout).toBe(arrayLayout(gang, 10, "cyclic"));
    expect(storeOf(state.columns).layout).toBe(matrixLayout(gang, 4, 5, "column"));
    expect(storeOf(state.blocks).layout).toBe(tensorLayout(gang, [2, 3, 7], "blocks"));
    return mapValues(state, async (each) => [each.constructor.name, each.replicated, await each.allGather()]);
  };
  const seen = await passAlong(make, view);
  expect(seen.view).toEqual(["DArray", false, Float64Array.of(10, 9, 8, 7, 6, 5, 4, 3, 2)]);
  expect(seen.vector).toEqual(["DVector", false, ["a", "b"]]);
});

test("slabs cover a layout's elements in order", () => {
  for (const rank of [0, 1, 2]) {
    const place = { rank, size: 3 };
    for (const whole of [arrayLayout(place, 100, "cyclic"), arrayLayout(place, 101, blockCyclic(101, 3, 7))]) {
      const slabs = [...slabsOf(whole, 4)];
      expect(slabs.length).toBeGreaterThan(5);
      const indices = slabs.flatMap(({ layout, first }) => [...layout.localCols].map((index) => index + first));
      expect(indices).toEqual([...whole.localCols]);
      expect(slabs.map(({ from, to }) => to - from)).toEqual(slabs.map(({ layout }) => layout.localSize));
    }
  }
});

test("plain values and containers nest, and one that is held twice comes back as one", async () => {
  const make = (gang) => {
    const array = DArray.from(gang, [1, 2, 3]);
    const long = Float32Array.from({ length: 600_000 }, (_, i) => i);
    return { step: 7n, layers: [{ array }], byName: new Map([["first", array]]), long };
  };
  const view = async ({ step, layers, byName, long }) => [
    step,
    layers[0].array === byName.get("first"),
    await layers[0].array.allGather(),
    long.constructor.name,
    long.every((value, i) => value === i) && long.length,
  ];
  expect(await passAlong(make, view, [2, 3])).toEqual([7n, true, Float64Array.of(1, 2, 3), "Float32Array", 600_000]);
});

test("maps keep their entries, queued updates and homes, and get their functions from restore", async () => {
  const add = (a, b) => a + b;
  const make = (gang) => {
    const state = {
      counts: DMap.empty(gang, { combine: add }),
      ranged: DMap.empty(gang, { distribution: { splitters: [3, 6] } }),
      parted: DMap.empty(gang, { distribution: explicit([2, 7, 1]) }),
      replicated: DMap.empty(gang, { distribution: "replicated" }),
      none: DMap.empty(gang),
    };
    for (const key of ["__proto__", 1, 1n, "1", [1, "a"]]) state.counts.update(key, 1);
    for (let key = gang.rank; key < 10; key += gang.size) {
      for (const map of [state.ranged, state.parted, state.replicated]) map.update(key, key % 2 ? { key } : key);
    }
    return state;
  };
  const view = async (state) => {
    state.counts.update(1, 0);
    return [await mapValues(state, async (map) => [...(await map.allGather())]), state.ranged.rangeOf(4).from];
  };
  const [{ counts, replicated }] = await passAlong(make, view, undefined, { functions: { counts: add } });
  expect([counts.map(([, count]) => count), replicated.length]).toEqual([[3, 3, 3, 3, 3], 10]);
  await expect(passAlong(make, view, [1, 1])).rejects.toThrow('call restore({ functions: { "counts": combine } })');
});

test("a sparse matrix keeps its entries, zeros too", async () => {
  const fillRow = (row, add) => {
    if (row === 3) return;
    add(row, 0);
    add(8, row + 0.5);
  };
  const make = async (gang) => ({
    a: await DSparseMatrix.generate(gang, 7, 9, fillRow, {
      distribution: "cyclic",
    }),
  });
  const view = async ({ a }) => [a.rows, a.cols, a.entryCount, await (await a.toDense()).allGather()];
  expect((await passAlong(make, view)).slice(0, 3)).toEqual([7, 9, 12]);
});

test("datasets keep their items in order, and saving does not use up a keep", async () => {
  let computed = 0;
  const half = (i) => {
    computed++;
    return i / 2;
  };
  const make = async (gang) => ({
    numbers: await Dataset.generate(gang, 50, half).keep(1).execute(),
    rows: Dataset.generate(gang, 9000, (i) => ({ i, name: `n${i % 7}` }))
      .filter(({ i }) => i > 4000)
      .keep(),
    mixed: Dataset.from(gang, [1, 2, 3, "four", null, 6n]),
    none: Dataset.from(gang, []),
  });
  const { numbers, rows } = await passAlong(
    make,
    (state) => mapValues(state, (data) => data.allGather()),
    [3, 3, 1, 2],
  );
  expect([computed, numbers[49], rows.length, rows[0]]).toEqual([50, 24.5, 4999, { i: 4001, name: "n4" }]);
});

test.each([
  [{ directed: true, multiEdges: true }, (n) => `v${n}`],
  [{ directed: false, distribution: "cyclic" }, (n) => 3 * n - 5],
])("a graph with %j keeps its edges and properties", async (options, idOf) => {
  const edges = Array.from({ length: 40 }, (_, k) => [idOf((k * k) % 11), idOf((3 * k) % 10), 1 + (k % 2)]);
  edges.push(edges[5], edges[5]);
  const initial = (source, target) => `${source}>${target}`;
  const make = async (gang) => {
    const graph = await Graph.fromEdges(gang, gang.rank === 0 ? edges : [], { ...options, vertices: [idOf(50)] });
    const labels = await graph.edgeProperty(initial);
    for (const edge of labels.local.keys()) labels.local[edge] += ` ${gang.rank}.${edge}`;
    if (gang.rank === 0) graph.addEdge(idOf(1), idOf(50), 4);
    using other = await Graph.grid(gang, 2, 3);
    const alone = other.vertexProperty((id) => id * 2, { type: Int32Array });
    return { names: graph.vertexProperty((id) => ({ id })), labels, graph, alone, twin: other.vertexProperty(String) };
  };
  const view = async ({ graph, names, labels, alone, twin }, gang) => {
    expect(names.local.map(({ id }) => id)).toEqual([...graph.localIds]);
    expect(twin.local).toEqual([...alone.localIds].map(String));
    const { sources, targets, weights } = await graph.localEdges();
    const own = Array.from(sources, (source, k) => `${source} ${targets[k]} ${weights[k]} ${labels.local[k]}`);
    const distances = await sssp(graph, idOf(1));
    const facts = [graph.directed, graph.multiEdges, graph.vertexCount, graph.edgeCount, alone.local.constructor.name];
    return [
      facts,
      (await gang.allGather(own)).flat().sort(),
      await distances.allGather(),
      await alone.allGather(),
      await alone.get(5),
    ];
  };
  const seen = await passAlong(make, view, [3, 3, 1, 4], { functions: { labels: initial } });
  expect([seen[1].some((edge) => edge.endsWith(`4 ${initial(idOf(1), idOf(50))}`)), seen[4]]).toEqual([true, 10]);
});
