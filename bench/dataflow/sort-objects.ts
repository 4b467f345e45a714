// Usage: sort-objects.ts COUNT. Sorts objects of 100 bytes by a field, with a comparator.
import { spmd } from "paragang";
import { Dataset } from "paragang/dataflow";
import { peakMegabytes } from "./peak";

const count = Number(process.argv[2]);
const recordAt = (index: number) => ({
  id: (index * 7919) % count,
  score: index / 7,
  name: `user ${index}`.padEnd(84),
});

const result = await spmd(async (gang) => {
  const inPlace = await Dataset.generate(gang, count, recordAt)
    .sort((some, other) => some.id - other.id)
    .zipWithIndex(({ id }, place) => Number(id === place))
    .sum();
  return { inPlace, peakMegabytes: await gang.allReduce(peakMegabytes(), Math.max) };
});
console.log(JSON.stringify(result));
