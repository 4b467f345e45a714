import { expect, test } from "bun:test";
import { launch } from "paragang";
import { scratch } from "../support/scratch";

const WORK = new URL("./programs/work.ts", import.meta.url);

test.each([1, 2, 3])(
  "maps, streams and calls at once, with deaths and timeouts, on %i locations",
  async (locations) => {
    using folder = scratch();
    await using pool = await launch(WORK, { locations });
    let state = locations;
    const below = (limit) => {
      state = (state * 48271) % 2147483647;
      return state % limit;
    };
    const jobs = Array.from({ length: 12 }, async (_, job) => {
      const log = folder.file(`log-${job}`);
      const faulty = below(300);
      const how = ["throw", "reject", "kill", "spin"][job % 4];
      const padding = new Uint8Array(job % 5 === 0 ? 700_000 : 0);
      const ids = Array.from({ length: 300 }, (_, id) => id);
      const items = ids.map((id) => (id === faulty ? { id, how, log, times: 1 } : id % 50 ? { id } : { id, padding }));
      const options = { retries: 1, priority: below(3), ...(how === "spin" && { timeout: 1000 }) };
      const runner = pool.with(options);
      const ways = [
        () => runner.map("act", items),
        () => Array.fromAsync(runner.stream("act", items)),
        () => Promise.all(items.map((item) => runner.call("act", item))),
      ];
      expect(await ways[job % 3]()).toEqual(ids);
      expect(await Bun.file(log).text()).toBe(`${faulty}\n${faulty}\n`);
      expect(await pool.map("echo", [padding, padding, padding])).toEqual([padding, padding, padding]);
    });
    await Promise.all(jobs);
  },
);
