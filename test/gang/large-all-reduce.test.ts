import { expect, test } from "bun:test";
import { simulate } from "paragang/testing";

test.each([1, 2, 3, 5])(
  "large arrays reduce in rank order on %d locations, and no result is reused",
  async (locations) => {
    const length = 2 ** 17;
    const digits = Number("12345".slice(0, locations));
    await simulate(
      async (gang) => {
        const own = new Float64Array(length);
        const results = [];
        for (const sign of [1, -1, 1]) {
          const reducing = gang.allReduce(
            own.fill(sign * (gang.rank + 1)),
            (a, b) => a * 10 ** Math.ceil(Math.log10(Math.abs(b) + 1)) + b,
          );
          own.fill(0);
          results.push(await reducing);
        }
        expect(results.map((values) => [...new Set(values)])).toEqual([[digits], [-digits], [digits]]);
      },
      { locations },
    );
  },
);
