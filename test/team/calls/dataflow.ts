import { count, Dataset, sum } from "paragang/dataflow";

const PER_RANK = 4;

/** An entry for `use` of a dataset of 0, 1, 2..., four on each location. `pass` trips, and returns its argument. */
const on = (use) => (gang, trip) => {
  const pass = (value) => {
    trip();
    return value;
  };
  return () =>
    use(
      Dataset.generate(gang, PER_RANK * gang.size, (i) => i),
      pass,
      gang,
    );
};
const same = (x) => x;
const pair = (i) => i >> 1;

export default {
  size: on((d, pass) => d.map(pass).size()),
  sum: on((d, pass) => d.filter(pass).sum()),
  min: on((d, pass) => d.min({ compare: (a, b) => pass(a - b) })),
  max: on((d) => d.max()),
  allReduce: on((d, pass) => d.allReduce((a, b) => pass(a + b))),
  hyperLogLog: on((d) => d.hyperLogLog({ precision: 4 })),
  allGather: on((d) => d.filter((i) => i < 8).allGather()),
  gather: on((d) => d.filter((i) => i < 8).gather()),
  toLocal: on((d, pass) => d.flatMap((i) => [pass(i)]).toLocal()),
  forEach: on((d, pass) => d.forEach(pass)),
  take: on((d, pass) => d.map(pass).take(5)),
  topBy: on((d, pass) => d.topBy(3, pass)),
  execute: on(async (d, pass) => (await d.map(pass).execute()).dispose()),
  toDArray: on(async (d, pass) => (await d.map(pass).toDArray()).dispose()),
  toDMatrix: on(async (d, pass) => (await d.map((i) => [pass(i), i]).toDMatrix()).dispose()),
  from: on((d, _, gang) => d.union(Dataset.from(gang, [1, 2, 3])).size()),
  mapAsync: on((d, pass) => d.mapAsync(async (i) => pass(i)).size()),
  reduceByKey: on((d, pass) => d.reduceByKey(pair, (a, b) => pass(a + b)).size()),
  reducePair: on((d, pass) =>
    d
      .map((i) => [pair(i), i])
      .reducePair((a, b) => pass(a + b), { detectDuplicates: true })
      .size(),
  ),
  countByValue: on((d) => d.countByValue().size()),
  distinct: on((d) => d.distinct().size()),
  aggregate: on((d, pass) =>
    d
      .map((i) => ({ i }))
      .aggregate(["i"], { n: count(), total: sum((row) => pass(row.i)) })
      .size(),
  ),
  groupByKey: on((d, pass) => d.groupByKey(pair, (group) => pass(group.length)).size()),
  reduceToIndex: on((d, pass, { size }) =>
    d.reduceToIndex(pair, (a, b) => pass(a + b), { size: 2 * size, neutral: 0 }).size(),
  ),
  groupToIndex: on((d, pass, { size }) =>
    d.groupToIndex(pair, (_, i) => pass(i), { size: 2 * size, neutral: 0 }).size(),
  ),
  innerJoin: on((d, pass) => d.innerJoin(d, same, same, pass).size()),
  leftJoin: on((d, pass) =>
    d
      .leftJoin(
        d.filter((i) => i === 0),
        same,
        same,
        pass,
      )
      .size(),
  ),
  fullJoin: on((d, pass) => d.fullJoin(d, pass, same, same).size()),
  sort: on((d, pass) => d.sort((a, b) => pass(b - a)).size()),
  sortBy: on((d, pass) => d.sortBy((i) => pass(-i)).size()),
  merge: on((d, pass) => Dataset.merge([d, d], (a, b) => pass(a - b)).size()),
  concat: on((d) => d.concat(d).size()),
  zip: on((d, pass) => Dataset.zip([d, d], pass).size()),
  zipWindow: on((d, pass) => Dataset.zipWindow([d], [2], pass).size()),
  zipWithIndex: on((d, pass) => d.zipWithIndex(pass).size()),
  prefixSum: on((d, pass) => d.prefixSum((a, b) => pass(a + b)).size()),
  window: on((d, pass) => d.window(3, pass).size()),
  sample: on((d) => d.sample(3, { seed: 1 }).size()),
  bernoulliSample: on((d) => d.bernoulliSample(0.5, { seed: 1 }).size()),
};
