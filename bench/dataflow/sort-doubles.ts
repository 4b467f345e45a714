import { spmd } from "paragang";
import { Dataset } from "paragang/dataflow";
import { remix } from "../../actors/keys/hash";
import { timeMedian } from "../harness/timing";

const [style, lengthText] = process.argv.slice(2);
const length = Number(lengthText);
const valueAt = (index: number) => ((remix(index, 1) >>> 0) + (remix(index, 2) >>> 0) / 2 ** 32) / 2 ** 32;
const timing = { repeats: 3, warmups: 1 };

async function alone() {
  const input = new Float64Array(length).map((_, index) => valueAt(index));
  const values = new Float64Array(length);
  const { seconds } = await timeMedian(() => values.sort(), { ...timing, before: () => values.set(input) });
  return { seconds, checksum: Bun.hash.crc32(values) };
}

function together() {
  return spmd(async (gang) => {
    const input = await Dataset.generate(gang, length, valueAt).execute();
    let sorted: Dataset<number> | undefined;
    const sort = async () => {
      sorted = await (style === "comparator" ? input.sort((a, b) => a - b) : input.sort()).execute();
    };
    const before = () => {
      sorted?.dispose();
      return gang.barrier();
    };
    const { seconds } = await timeMedian(sort, { ...timing, before });
    const all = await (await sorted.toDArray({ type: Float64Array })).gather();
    return { seconds, checksum: all && Bun.hash.crc32(all) };
  });
}

console.log(JSON.stringify(await (style === "alone" ? alone() : together())));
