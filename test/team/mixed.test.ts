import { expect, test } from "bun:test";
import { runMixedPrograms } from "./mixed-programs";

test("random programs that mix the layers match their oracles, or fail on all, or report a death", async () => {
  expect(await runMixedPrograms(0, 150)).toBeGreaterThan(110);
});
