// The values are those that ../shared/released/README.md gives for each file.
import { expect } from "bun:test";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { registerClass } from "paragang";
import { Dataset } from "paragang/dataflow";
import { CombinationGrid, RegressionModel } from "paragang/sparse-grid";
import { readTrace } from "../../src/report/read-trace";
import { projectRoot, testNeeding } from "../support/needs";
import { runCommand } from "../support/processes";
import { scratch } from "../support/scratch";
import { sweep } from "../support/sweep";

const RELEASED = join(projectRoot, "../shared/released");
const testWithFiles = testNeeding("the stored files in ../shared/released", existsSync(RELEASED));

class Point {
  constructor(x, y) {
    this.x = x;
    this.y = y;
  }
}

const dataset = (length, itemAt) => (path) => {
  const items = Array.from({ length }, (_, i) => itemAt(i));
  return sweep(async (gang) => expect(await Dataset.readBinary(gang, path).allGather()).toStrictEqual(items));
};

const CHECKS = {
  "4382a27/numbers.bin": dataset(1000, (i) => i / 8),
  "4382a27/strings.bin": dataset(1000, (i) => `wört ${i}`),
  "4382a27/pairs.bin": dataset(1000, (i) => [`k${i % 7}`, i]),
  "4382a27/records.bin": dataset(1000, (i) => ({ id: i, name: `n${i}`, price: i / 4 })),
  "4382a27/values.bin"(path) {
    registerClass(Point, { name: "Point" });
    return dataset(100, (i) => ({
      big: 2n ** 60n + BigInt(i),
      zero: -0,
      when: new Date(i * 864e5),
      map: new Map([[i, new Set([null])]]),
      bytes: Uint8Array.of(i),
      point: new Point(i, 0),
    }))(path);
  },
  "4382a27/model.json"(path) {
    expect(RegressionModel.load(path).predict([0.3, 0.6])).toBeCloseTo(1.3824665603035955, 14);
  },
  "4382a27/levels.json": (path) =>
    sweep(async (gang) => {
      const grid = new CombinationGrid(gang, ([x, y]) => Math.exp(x + y), { dimensions: 2 });
      await grid.loadLevels(path);
      expect(grid.size).toBe(29);
      expect(grid.integral()).toBeCloseTo(2.95249205834606, 13);
    }),
  async "4382a27/trace.json"(path) {
    using folder = scratch();
    const page = folder.file("run.html");
    const { code, stderr } = await runCommand([process.execPath, "src/cli/main.ts", "report", path, "-o", page]);
    expect([code, stderr]).toEqual([0, ""]);
    expect(readFileSync(page, "utf8")).toContain("3 locations");
    const trace = readTrace(path);
    expect(trace.otherData.locations).toHaveLength(3);
    expect(trace.traceEvents).toHaveLength(JSON.parse(readFileSync(path, "utf8")).traceEvents.length);
  },
};

for (const [name, check] of Object.entries(CHECKS))
  testWithFiles(`${name} opens with its values`, () => check(join(RELEASED, name)));

testWithFiles("no stored file is left unchecked", () => {
  const stored = readdirSync(RELEASED, { recursive: true }).filter((name) => name.includes("/"));
  expect(stored.sort()).toEqual(Object.keys(CHECKS).sort());
});
