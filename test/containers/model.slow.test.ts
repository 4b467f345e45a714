import { expect, test } from "bun:test";
import { checkProgram } from "./model";

test("2,000 more random programs agree with the sequential model, or are loud", async () => {
  const outcomes = { right: 0, late: 0 };
  for (let seed = 60; seed < 2060; seed++) outcomes[await checkProgram(seed)]++;
  // Half are careful, and some careless ones are lucky.
  expect(outcomes.right).toBeGreaterThan(1000);
}, 300_000);
