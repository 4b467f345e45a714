import { expect, test } from "bun:test";
import { sized } from "../support/sizes";
import { runMixedPrograms } from "./mixed-programs";

test("random programs that mix the layers match their oracles, or fail on all, or report a death", async () => {
  expect(await runMixedPrograms(0, sized(75, 150))).toBeGreaterThan(sized(55, 110));
});
