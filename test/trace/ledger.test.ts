import { expect, test } from "bun:test";
import fc from "fast-check";
import { simulate } from "paragang/testing";
import { Ledger } from "../../actors/trace/ledger";
import { mergeParts } from "../../actors/trace/merge";
import { Head, Part } from "../../actors/trace/part";
import { scratch } from "../support/scratch";

function newLedger(capacity: number) {
  using folder = scratch();
  return new Ledger(Part.create(folder.file("0.part"), { id: 0, locations: 1, host: 0, capacity }));
}

const traceOf = ({ part }) => mergeParts([new Part(part.bytes.slice())], { program: "test" });
const spansOf = (ledger) => traceOf(ledger).traceEvents.filter(({ ph }) => ph === "X");

test("totals are exact, and no dropped span is longer than the stated bound", () => {
  const check = (times) => {
    const ledger = newLedger(16);
    for (const [i, time] of times.entries())
      ledger.addSpan(ledger.numberOf("stage", "s"), 100 * i, time, 0, 2, undefined, { items: 3 });
    const [{ totals, shortestKept, droppedSpans }] = traceOf(ledger).otherData.locations;
    const kept = spansOf(ledger).map(({ dur }) => dur / 1000);
    const count = times.length;
    expect(totals).toMatchObject([{ count, time: times.reduce((a, b) => a + b), bytes: 2 * count, items: 3 * count }]);
    expect(kept.length).toBeLessThanOrEqual(16);
    expect(kept.length + droppedSpans).toBe(count);
    expect(kept.filter((time) => time > shortestKept)).toEqual(times.filter((time) => time > shortestKept));
  };
  fc.assert(fc.property(fc.array(fc.nat(50), { minLength: 1, maxLength: 200, size: "max" }), check), {
    seed: 1,
    numRuns: 40,
  });
});

test("the compute curve keeps its area as a run grows to hours", () => {
  const ledger = newLedger(16);
  let [now, waited] = [0, 0];
  for (let length = 0.01; now < 1e7; length *= 1.1) {
    ledger.part.head[Head.waitingSince] = now + length;
    now += 4 * length;
    waited += 3 * length;
    ledger.endWait(now);
  }
  expect(ledger.part.waits.reduce((a, b) => a + b)).toBeCloseTo(waited, 3);
  ledger.cutOff(now);
  expect(traceOf(ledger).traceEvents.length).toBeLessThan(600);
});

test("long and odd labels are cut to fit, not lost", () => {
  const ledger = newLedger(16);
  const labels = ['"\\\n'.repeat(200), "😀".repeat(200), "__proto__"];
  for (const [i, label] of labels.entries())
    ledger.addSpan(ledger.numberOf("task", label), i, 1, 0, 0, label, { note: "x".repeat(500) });
  expect(spansOf(ledger).map(({ name }) => name.slice(0, 20))).toEqual(labels.map((label) => label.slice(0, 20)));
});

test("with tracing off, span just calls its function", () =>
  simulate(
    async (gang) => {
      expect(gang.span("a", () => 1)).toBe(1);
      expect(await gang.span("b", async () => 2)).toBe(2);
      expect(() => gang.span(3, () => 3)).toThrow("the name must be a string");
      expect(() => gang.span("c", Promise.resolve())).toThrow("must be a function");
    },
    { locations: 1 },
  ));
