import { expect, test } from "bun:test";
import { runMixedPrograms } from "./mixed-programs";

for (let first = 0; first < 100_000; first += 5000) {
  test(`5,000 schedules from seed ${first}, with stalls and deaths, of programs that mix the layers`, async () => {
    expect(await runMixedPrograms(first, 5000)).toBeGreaterThan(4000);
  });
}
