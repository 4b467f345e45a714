import { expect } from "bun:test";
import { existsSync } from "node:fs";
import { Dataset } from "paragang/dataflow";
import { simulate } from "paragang/testing";
import { dataPath, testNeeding } from "../support/needs";

const folder = dataPath("../released/4382a27");
const ITEMS = {
  numbers: (i) => i / 8,
  strings: (i) => `wört ${i}`,
  pairs: (i) => [`k${i % 7}`, i],
  records: (i) => ({ id: i, name: `n${i}`, price: i / 4 }),
};

testNeeding("the released files in ../shared/released", existsSync(folder))(
  "binary files of version 1 open, and move",
  async () => {
    for (const [name, make] of Object.entries(ITEMS)) {
      const read = (gang) => Dataset.readBinary(gang, `${folder}/${name}.bin`).rebalance().allGather();
      expect((await simulate(read, { locations: 3 }))[0]).toEqual(Array.from({ length: 1000 }, (_, i) => make(i)));
    }
  },
);
