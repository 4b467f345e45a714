import { DArray, DMap, DMatrix, DNested, DVector } from "paragang/containers";

const count = (length) => Array.from({ length }, (_, i) => i);
const array = (gang, distribution?) => DArray.generate(gang, 4 * gang.size, (i) => i, { distribution });
const matrix = (gang) => DMatrix.generate(gang, 2 * gang.size, 3, (i, j) => i + j);
/** Blocks on a process grid of two columns, so that lines are shared along both axes. */
const blocks = (gang) => DMatrix.generate(gang, 2 * gang.size, 2 * gang.size, () => 1, { distribution: "rectangle" });
const vector = (gang) => DVector.copyOf(array(gang));
const nested = (gang) => DNested.generate(gang, Math.ceil(gang.size / 2), (team) => array(team));

function adder(trip) {
  return (a, b) => {
    trip();
    return a + b;
  };
}

function identity(trip) {
  return (value) => {
    trip();
    return value;
  };
}

const summer = (trip) => (inner) => identity(trip)(inner).fold(adder(trip));
const both = (trip) => ({ above: adder(trip), beside: adder(trip) });

/** An entry that makes a container, and then calls `use(container, trip, gang)`. */
const on = (make, use) => async (gang, trip) => {
  const container = await make(gang);
  return () => use(container, trip, gang);
};

/** An entry for a map in which each rank has updates for its own key and the next rank's. */
const onMap =
  (use, distribution: unknown = { blockSize: 1 }) =>
  async (gang, trip) => {
    const map = DMap.empty(gang, { distribution, combine: adder(trip) });
    return () => {
      for (const key of [gang.rank, (gang.rank + 1) % gang.size]) map.update(key, 1);
      return use(map, gang);
    };
  };

export default {
  "DArray.scatter": async (gang) => () => DArray.scatter(gang, gang.rank === 0 ? count(4 * gang.size) : undefined),
  "DArray.fromLocal": async (gang) => () => DArray.fromLocal(gang, [gang.rank]),
  "DArray.fold": on(array, (a, trip) => a.fold(adder(trip), 0)),
  "DArray.fold, cyclic": on(
    (gang) => array(gang, "cyclic"),
    (a, trip) => a.fold(adder(trip)),
  ),
  "DArray.fold, reversed view": on(array, (a, trip) => a.reverse().fold(adder(trip))),
  "DArray.fold and dispose": async (gang, trip) => async () => {
    using a = array(gang);
    await a.fold(adder(trip));
  },
  "DArray.scan": on(array, (a, trip) => a.scan(adder(trip))),
  "DArray.scan, reverse": on(array, (a, trip) => a.scan(adder(trip), { reverse: true, out: a })),
  "DArray.zip, views": on(array, (a, trip) => a.slice(1).zip(a.slice(0, a.length - 1), adder(trip))),
  "DArray.zipInPlace": on(
    (gang) => [array(gang), array(gang, "cyclic")],
    ([a, b], trip) => a.zipInPlace(b, adder(trip)),
  ),
  "DArray.redistribute": on(array, (a) => a.redistribute("cyclic")),
  "DArray.gather": on(array, (a) => a.gather()),
  "DArray.allGather": on(array, (a) => a.allGather()),
  "DArray.show": on(array, (a, _, gang) => {
    gang.print = () => {};
    return a.show();
  }),
  "DArray.broadcastPartition": on(array, (a) => a.broadcastPartition(1)),
  "DArray.permutePartition": on(array, (a, trip, gang) =>
    a.permutePartition((part) => identity(trip)(part + 1) % gang.size),
  ),

  "DMatrix.scatter": async (gang) => () =>
    DMatrix.scatter(
      gang,
      count(gang.size).map((i) => [i, i]),
    ),
  "DMatrix.fold": on(blocks, (m, trip) => m.fold(adder(trip), 0, { commutative: true })),
  "DMatrix.scan": on(matrix, (m, trip) => m.scan(adder(trip))),
  "DMatrix.zip, views": on(matrix, (m, trip) => m.zip(m.reverse("rows"), adder(trip))),
  "DMatrix.zipInPlace": on(matrix, (m, trip) => m.zipInPlace(m.reverse("rows"), adder(trip))),
  "DMatrix.redistribute": on(matrix, (m) => m.redistribute(m.reverse("rows").distribution)),
  "DMatrix.gather": on(matrix, (m) => m.gather()),
  "DMatrix.allGather": on(matrix, (m) => m.allGather()),
  "DMatrix.rotateRows": on(blocks, (m, trip) => m.rotateRows((row) => identity(trip)(row) + 1)),
  "DMatrix.rotateCols": on(matrix, (m) => m.rotateCols(1)),
  "DMatrix.broadcastPartition": on(matrix, (m) => m.broadcastPartition(1, 0)),
  "DMatrix.permutePartition": on(matrix, (m, trip, gang) =>
    m.permutePartition((row, col) => [identity(trip)(row + 1) % gang.size, col]),
  ),
  "DMatrix.reduce": on(blocks, (m, trip) => m.reduce(both(trip))),
  "DMatrix.cata": on(matrix, (m, trip) => m.cata(identity(trip), both(trip), { evaluation: "divide" })),
  "DMatrix.cata, nested": on(matrix, (m, trip) => m.cata(identity(trip), both(trip), { evaluation: "nested" })),
  "DMatrix.scan2d": on(blocks, (m, trip) => m.scan2d(both(trip))),
  "DMatrix.accumulate": on(matrix, (m, trip) =>
    m.accumulate({ lift: identity(trip), scan: both(trip), combine: adder(trip), reduce: both(trip) }),
  ),
  "DMatrix.allReduceRows": on(blocks, (m, trip) => m.allReduceRows(adder(trip))),
  "DMatrix.allReduceCols": on(matrix, (m, trip) => m.allReduceCols(adder(trip))),
  "DMatrix.allRows": on(blocks, (m) => m.allRows()),
  "DMatrix.allCols": on(matrix, (m) => m.allCols()),

  "DVector.flush": on(vector, (v, _, gang) => {
    v.add(1);
    v.addAt((4 * gang.rank + 5) % v.length, 2);
    v.removeAt(4 * gang.rank);
    return v.flush();
  }),
  "DVector.insert": on(vector, (v) => v.insert(1, 7)),
  "DVector.push": on(vector, (v) => v.push(7)),
  "DVector.erase, view": on(vector, (v) => v.slice(1).erase(2)),
  "DVector.pop": on(vector, (v) => v.pop()),
  "DVector.resize": on(vector, (v) => v.resize(v.length + 1)),
  "DVector.clear": on(vector, (v) => v.clear()),
  "DVector.rebalance": on(vector, (v) => v.rebalance("cyclic")),

  "DMap.flush": onMap((map) => map.flush()),
  "DMap.flush, replicated": onMap((map) => map.flush(), "replicated"),
  "DMap.size": onMap((map) => map.size()),
  "DMap.gather": onMap((map) => map.gather()),
  "DMap.allGather": onMap((map) => map.allGather()),
  "DMap.redistribute": onMap((map) => map.redistribute("hash")),
  "DMap.clear": onMap((map) => map.clear()),

  "DNested.generate": async (gang, trip) => () =>
    DNested.generate(gang, Math.ceil(gang.size / 2), (team) => identity(trip)(array(team)).scan(adder(trip))),
  "DNested.forEach": on(nested, (n, trip) => n.forEach(summer(trip))),
  "DNested.map": on(nested, (n, trip) => n.map((inner) => inner.map(identity(trip)).scan(adder(trip)))),
  "DNested.collect": on(nested, (n, trip) => n.collect(summer(trip))),
};
