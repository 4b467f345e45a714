import { expect, test } from "bun:test";
import { checkEqual, commandPeer, median, runJson, takeTurns } from "../../bench/harness";
import { withSection } from "../../bench/harness/document";
import { cellsOf, isMet } from "../../bench/harness/rows";
import { Bench } from "../../bench/harness/suite";
import { runCommand } from "../support/processes";

const against = (ours, value, target) => ({ name: "row", unit: "s", ours, peer: { name: "C", value }, target });

function quietBench(options = {}) {
  const lines = [];
  return { lines, bench: new Bench({ ...options, print: (line) => lines.push(line) }) };
}

test("a ratio is our cost over the peer's, for times and for rates", () => {
  expect([2.5, 2.6].map((ours) => isMet(against(ours, 1, { atMost: 2.5 })))).toEqual([true, false]);
  expect([1, 2].map((ours) => isMet(against(ours, 30, { atMost: 1 / 30 })))).toEqual([true, false]);
  const rate = (ours) => ({ ...against(ours, 10, { atMost: 1 / 0.7 }), unit: "GB/s" });
  expect([7, 6.999].map((ours) => isMet(rate(ours)))).toEqual([true, false]);
  expect(cellsOf({ ...rate(5), first: 1 })).toMatchObject({
    paragang: "5 GB/s",
    "First call": "1 GB/s",
    Ratio: "2 x",
    Target: "≤ 1.43 x: NOT MET",
  });
  expect(isMet({ name: "memory", unit: "MB", ours: 61, target: { atMost: 60 } })).toBe(false);
  expect(() => cellsOf(against(undefined, 1, undefined))).toThrow("no finite figure");
  expect(() => cellsOf(against(1, 1, { atLeast: 1 }))).toThrow("atMost");
  expect(() => cellsOf({ ...rate(1), peer: undefined })).toThrow("needs a peer");
});

test("checkEqual names the first difference", () => {
  checkEqual("sums", { a: Float64Array.of(1, 2) }, { a: [1, 2 + 1e-12] }, { tolerance: 1e-9 });
  expect(() => checkEqual("sums", { a: [1, 2] }, { a: [1, 3] })).toThrow("sums.a[1]: ours is 2, the peer's is 3");
  expect(() => checkEqual("sum", undefined, undefined)).toThrow("differ");
  expect(() => checkEqual("sum", Infinity, 1, { tolerance: 0.1 })).toThrow("differ");
});

test("medians", async () => {
  expect([median([9, 1, 2]), median([4, 1, 2, 9])]).toEqual([2, 3]);
  const figures = [5, 10, 1, 30, 3, 20];
  const next = async () => figures.shift();
  expect(await takeTurns(3, { a: next, b: next }, (run) => run)).toEqual({ a: 3, b: 20 });
});

test("cases are filtered, a failure does not stop the next, and a missing peer is named once", async () => {
  const { bench, lines } = quietBench({ only: ["SORT"] });
  const absent = commandPeer("Ghost", ["no-such-command-here"], "apt install ghost");
  await bench.case("map", () => bench.row(against(1, 1)));
  await bench.case("sort A", () => runJson([process.execPath, "-e", "console.error('broken'); process.exit(3)"]));
  await bench.case("sort B", () => bench.has(absent) || bench.has(absent));
  expect([bench.rows, bench.failures]).toEqual([[], ["sort A"]]);
  expect(lines[0]).toContain("broken");
  expect(lines.slice(1)).toEqual(["  Ghost is not installed. To get it: apt install ghost"]);
});

function write(page, suite, figures, isPartial = false, hardware = "Abacus") {
  const rows = Object.entries(figures).map(([name, ours]) => ({ name, unit: "s", ours }));
  return withSection(page, { title: suite, method: "How." }, { suite, hardware, isPartial, rows, missing: [] });
}

test("a page names its usual hardware once, any other where it was used, and has no empty column", () => {
  const page = write(write(write("", "one", { a: 1 }), "two", { b: 2 }), "three", { c: 3 }, false, "Slide rule");
  expect(page.match(/Abacus|`three`. Hardware: Slide rule/g)).toEqual(["Abacus", "`three`. Hardware: Slide rule"]);
  expect(write(page, "one", { d: 4 }, true, "Slide rule")).toContain("Abacus; or Slide rule");
  expect(page).toContain("| Measure | paragang |\n");
});

test("writing a section leaves the others, and a partial run keeps the rows it lacks", () => {
  const page = write(write("", "one", { "a|b": 1, c: 2 }), "two", { d: 3 });
  expect(write(page, "one", { "a|b": 7 }, true)).toBe(page.replace("| 1 s |", "| 7 s |"));
  const padded = page.replaceAll(" |", "   |");
  expect(write(padded, "one", { c: 7 }, true).match(/\d s/g)).toEqual(["1 s", "7 s", "3 s"]);
  expect(write(page, "one", { c: 2 }, false)).toBe(page.replace(/\| a\\\|b.*\n/, ""));
});

test("the command line refuses what it does not know", async () => {
  for (const args of [["no-such-suite"], ["--fast"], ["--write", "--quick"], ["--from", "no-such-file"]]) {
    const { code, stderr } = await runCommand([process.execPath, "bench/main.ts", ...args]);
    expect([code, stderr.includes("Usage")]).toEqual([2, true]);
  }
});

test("a peer that a package provides may be missing, but not under CI", async () => {
  const prepare = (CI) =>
    runCommand([process.execPath, "bench/main.ts", "containers", "--prepare"], { env: { CI, PATH: "/no-programs" } });
  expect((await prepare("")).code).toBe(0);
  expect(await prepare("true")).toMatchObject({ code: 1, stderr: "Failed: Open MPI is missing under CI\n" });
});
