import { expect, test } from "bun:test";
import { checkProgram } from "./model";

test("random mixes of one-sided calls, skeletons and Datasets agree with a sequential model, or are loud", async () => {
  const outcomes = new Set();
  for (let seed = 0; seed < 60; seed++) outcomes.add(await checkProgram(seed));
  expect(outcomes).toEqual(new Set(["right", "late"]));
});
