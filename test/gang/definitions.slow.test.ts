import { expect, test } from "bun:test";
import { launch } from "paragang";

const MODULE = new URL("./programs/defining.ts", import.meta.url);

test.each(["inRun", "inParagraph", "underUsing"])(
  "memory stays flat over 10,000 cycles of define %s",
  async (name) => {
    await using pool = await launch(MODULE, { locations: 2 });
    const heapAfter = async (cycles: number) => {
      for (let cycle = 0; cycle < cycles; cycle++) await pool.run(name);
      return pool.run("heap");
    };
    const before = await heapAfter(2000);
    expect((await heapAfter(10_000)) - before).toBeLessThan(1e6);
  },
  200_000,
);
