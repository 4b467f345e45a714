import { expect, test } from "bun:test";
import { explore } from "paragang/testing";
import { checkRandomPrograms } from "./random-programs";

test("a fence waits for chains of calls, async handlers included", async () => {
  for (const locations of [1, 2, 5]) {
    let arrived = 0;
    const program = async (gang) => {
      const relay = gang.register({
        async pass(hops) {
          if (hops % 3 === 0) await new Promise(setImmediate);
          if (hops === 0) arrived++;
          else relay.tell((gang.rank + hops) % gang.size).pass(hops - 1);
        },
      });
      relay.tell(0).pass(10);
      await gang.fence();
      expect(arrived % gang.size).toBe(0);
      expect(arrived).toBeGreaterThan(0);
    };
    await explore(program, { locations, runs: 10, check: () => (arrived = 0) });
  }
});

test("a nested gang's fence follows calls that its calls make outside it", async () => {
  let done = false;
  const program = async (gang) => {
    const outside = gang.register({
      async pass(hops) {
        await new Promise(setImmediate);
        if (hops === 0) done = true;
        else outside.tell(2 + (hops % 2)).pass(hops - 1);
      },
    });
    const pair = gang.subgroup([0, 1]);
    if (pair === undefined) return;
    const inside = pair.register({ start: () => Promise.resolve().then(() => outside.tell(2).pass(5)) });
    if (pair.rank === 0) inside.tell(1).start();
    await pair.fence();
    expect(done).toBe(true);
  };
  await explore(program, { locations: 4, runs: 20, check: () => (done = false) });
});

test("calls made after a fence are not seen by the code just after it", () =>
  explore(
    async (gang) => {
      const counter = gang.register({
        count: 0,
        add() {
          this.count++;
        },
      });
      for (let round = 1; round <= 5; round++) {
        counter.tellAll().add();
        await gang.fence();
        expect(counter.local.count).toBe(round * gang.size);
      }
    },
    { locations: 4, runs: 30, stalls: 0.02 },
  ));

test("random programs keep their order, lose nothing and never leave a fence early", () => checkRandomPrograms(200));
