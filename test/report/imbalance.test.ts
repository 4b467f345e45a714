import { expect, test } from "bun:test";
import { describeImbalance } from "../../src/report/imbalance";
import { stagesOf } from "../../src/report/stages";
import { sampleTrace } from "./sample-trace";

const wordsFor = ({ otherData }) => describeImbalance(otherData, stagesOf(otherData.locations));

test("it names the innermost span, the slow location and the cost", () => {
  expect(wordsFor(sampleTrace())).toBe(
    "The worst imbalance is in “sort”. Location 1 computed for 80 ms, 2.0 times the mean, and location 2 for only 20 ms. " +
      "Even shares would save up to 40 ms, 40% of the run.",
  );
});

test("it says so when there is none, or when no span holds it", () => {
  expect(wordsFor(sampleTrace({ slowTime: 21 }))).toStartWith("The work is well balanced");
  expect(wordsFor(sampleTrace({ locations: 1 }))).toContain("no imbalance to measure");
  const bare = sampleTrace();
  for (const location of bare.otherData.locations) location.totals = [];
  expect(wordsFor(bare)).toStartWith("The worst imbalance is in the run as a whole");
});

test("it names work that one location did alone", () => {
  const trace = sampleTrace();
  for (const location of trace.otherData.locations) location.totals = location.id === 1 ? location.totals.slice(1) : [];
  expect(wordsFor(trace)).toStartWith("The worst imbalance is in “sort”, which only 1 of 3 locations ran. Location 1");
});
