import { describe, expect, test } from "bun:test";
import { CombinationGrid } from "paragang/sparse-grid";
import { simulate } from "paragang/testing";
import { scratch } from "../support/scratch";
import { LOCATION_COUNTS, sweep } from "../support/sweep";

const RULES = ["clenshaw-curtis", "leja", "uniform"];
const alone = (program) => simulate(program, { locations: 1, seed: 1 });

const rates = [2, 1, 0.3, 0.1, 0.01];
const exponential = (x) => Math.exp(x.reduce((sum, t, k) => sum + rates[k] * t, 0));
const exponentialIntegral = (d) => rates.slice(0, d).reduce((product, a) => (product * Math.expm1(a)) / a, 1);

describe("closed-form integrals", () => {
  test.each([
    ["clenshaw-curtis", 1e-12],
    ["leja", 1e-12],
    ["uniform", 1e-4],
  ])("an exponential on %s points", (points, tolerance) =>
    alone(async (gang) => {
      const grid = new CombinationGrid(gang, exponential, { dimensions: 3, points });
      await grid.addRegularLevels({ maxNorm: 9 });
      expect(Math.abs(grid.integral() / exponentialIntegral(3) - 1)).toBeLessThan(tolerance);
      expect(grid.size).toBe(grid.regularSize(9));
      const x = [0.31, 0.77, 0.05];
      expect(Math.abs(grid.evaluate(x) / exponential(x) - 1)).toBeLessThan(100 * tolerance);
    }),
  );

  test("a polynomial is exact on a box with a rule per axis", () =>
    alone(async (gang) => {
      const f = ([x, y, z]) => x ** 4 * y ** 2 * z;
      const bounds = [
        [-1, 2],
        [0, 3],
        [1, 5],
      ];
      const grid = new CombinationGrid(gang, f, { dimensions: 3, points: RULES, bounds });
      expect(await grid.addLevels([[2, 1, 1]])).toBe(12);
      expect(grid.integral()).toBeCloseTo((33 / 5) * 9 * 12, 10);
      expect(grid.evaluate([1.7, 0.4, 4.9])).toBeCloseTo(f([1.7, 0.4, 4.9]), 10);
    }));

  test.each(["averaging", "weighted-ratio"])("%s beats regular levels on an anisotropic function", (priority) =>
    alone(async (gang) => {
      const errorWith = async (priority) => {
        const grid = new CombinationGrid(gang, exponential, { dimensions: 5 });
        await grid.addAdaptiveLevels({
          maxPoints: 400,
          priority,
          ...(priority === "weighted-ratio" && { weight: 0.9999 }),
        });
        expect(grid.size).toBeLessThanOrEqual(400);
        return Math.abs(grid.integral() / exponentialIntegral(5) - 1);
      };
      expect(await errorWith(priority)).toBeLessThan((await errorWith("regular")) / 2);
    }),
  );

  test("the deepest levels of each rule stay accurate, and adding ends there", () =>
    alone(async (gang) => {
      for (const [points, levels] of [
        ["clenshaw-curtis", 13],
        ["leja", 65],
      ]) {
        const grid = new CombinationGrid(gang, exponential, { dimensions: 1, points });
        expect(await grid.addAdaptiveLevels({ maxLevels: 1000 })).toBe(levels);
        expect(grid.integral()).toBeCloseTo(exponentialIntegral(1), 12);
      }
    }));

  test("an odd function, whose levels add nothing to the integral, is found with the interpolant as goal", () =>
    alone(async (gang) => {
      const f = ([x]) => Math.sin(12 * (x - 0.5));
      const grid = new CombinationGrid(gang, f, { dimensions: 4, points: "leja", goal: "interpolant" });
      await grid.addAdaptiveLevels({ maxPoints: 150 });
      expect(grid.evaluate([0.13, 0.2, 0.3, 0.9])).toBeCloseTo(f([0.13]), 8);
    }));
});

describe("points", () => {
  test.each([
    ["clenshaw-curtis", [0.5, 0, 1, (2 - Math.SQRT2) / 4, (2 + Math.SQRT2) / 4]],
    ["leja", [0.5, 0, 1, (1 - 1 / Math.sqrt(3)) / 2, 0.829353]],
    ["uniform", [0.5, 0, 1, 0.25, 0.75]],
  ])("the first of %s", (points, wanted) =>
    alone(async (gang) => {
      const grid = new CombinationGrid(gang, () => 1, { dimensions: 1, points });
      await grid.addRegularLevels({ maxNorm: 2 });
      expect(grid.points().flat()).toEqual(wanted.map((x) => expect.closeTo(x, 5)));
    }),
  );

  test.each(RULES)(
    "the %s interpolant meets the function at each, and equals the combination of full grids",
    (points) =>
      alone(async (gang) => {
        const f = ([x, y, z]) => Math.abs(x - 0.3 * y) + Math.cos(5 * y * z);
        const grid = new CombinationGrid(gang, f, { dimensions: 3, points });
        await grid.addAdaptiveLevels({ maxPoints: 200 });
        for (const point of grid.points()) expect(grid.evaluate(point)).toBeCloseTo(f(point), 10);
        let combined = 0;
        for (const { level, coefficient, points: count } of grid.statistics()) {
          const full = new CombinationGrid(gang, f, { dimensions: 3, points });
          await full.addLevels([level]);
          expect(full.size).toBe(count);
          combined += coefficient * full.integral();
        }
        expect(combined).toBeCloseTo(grid.integral(), 11);
      }),
  );
});

describe("the level manager", () => {
  test("a point budget stops at the first level that would pass it, and counts only new points", () =>
    alone(async (gang) => {
      const grid = new CombinationGrid(gang, exponential, { dimensions: 2 });
      await grid.addRegularLevels({ maxPoints: 10 });
      expect(grid.levels().join(" ")).toBe("0,0 1,0 0,1 2,0");
      await grid.addRegularLevels({ maxPoints: 5 });
      expect(grid.levels().join(" ")).toBe("0,0 1,0 0,1 2,0 1,1");
      expect(await grid.addRegularLevels({ maxNorm: 2 })).toBe(1);
      expect(await grid.addRegularLevels({ maxNorm: 2 })).toBe(0);
      expect(grid.levels()).toEqual(CombinationGrid.regularLevels(2, 2));
      expect([0, 1, 2, 3, 4].map((norm) => grid.regularSize(norm))).toEqual([1, 5, 13, 29, 65]);
    }));

  test.each([
    ["averaging", (below) => below.reduce((sum, p) => sum + p.norm / p.newPoints, 0) / below.length],
    [
      "weighted-ratio",
      (below, root) => Math.max(...below.flatMap((p) => [(0.8 * p.norm) / (root.norm + 1e-10), (1 - 0.8) / p.points])),
    ],
  ])("with batches of one, %s always takes the best level by its formula", (priority, formula) =>
    alone(async (gang) => {
      const grid = new CombinationGrid(gang, exponential, { dimensions: 3 });
      expect(await grid.addAdaptiveLevels({ maxLevels: 30, priority, batch: 1 })).toBe(30);
      const all = grid.statistics();
      for (let count = 1; count < all.length; count++) {
        const known = new Map(all.slice(0, count).map((entry) => [`${entry.level}`, entry]));
        const scoreOf = (level) => {
          const below = level.flatMap((l, k) => (l > 0 ? [known.get(`${level.with(k, l - 1)}`)] : []));
          return known.has(`${level}`) || below.includes(undefined) ? -1 : formula(below, all[0]);
        };
        const scores = [...known.values()].flatMap(({ level }) => level.map((l, k) => scoreOf(level.with(k, l + 1))));
        expect(scoreOf(all[count].level)).toBe(Math.max(...scores));
        expect(all[count]).toMatchObject({ round: count, priority: Math.max(...scores) });
      }
    }),
  );

  test("regular priority gives the regular levels, and a user's own is followed", () =>
    alone(async (gang) => {
      const [a, b, c] = [0, 1, 2].map(() => new CombinationGrid(gang, exponential, { dimensions: 3 }));
      await a.addRegularLevels({ maxPoints: 100 });
      await b.addAdaptiveLevels({ maxPoints: 100, priority: "regular" });
      expect(b.levels()).toEqual(a.levels());
      await c.addAdaptiveLevels({ maxLevels: 4, priority: ({ level }) => level[2] });
      expect(c.levels().join(" ")).toBe("0,0,0 0,0,1 0,0,2 0,0,3");
    }));

  test("a level starts before its predecessors finish", async () => {
    const seen = [];
    const [statistics] = await alone(async (gang) => {
      const grid = new CombinationGrid(gang, exponential, { dimensions: 2 });
      const priority = ({ predecessors }) => -seen.push(predecessors[0].finished);
      await grid.addAdaptiveLevels({ maxLevels: 12, priority });
      return grid.statistics();
    });
    expect(new Set(seen)).toEqual(new Set([false, true]));
    expect(statistics.slice(0, 3).map(({ round }) => round)).toEqual([0, 0, 0]);
  });

  test("levels are saved, loaded for another function, and printed", async () => {
    using folder = scratch();
    const path = folder.file("levels.json");
    await sweep(async (gang) => {
      const first = new CombinationGrid(gang, exponential, { dimensions: 3 });
      await first.addAdaptiveLevels({ maxPoints: 90 });
      if (gang.rank === 0) first.saveLevels(path);
      const second = new CombinationGrid(gang, ([x]) => x, { dimensions: 3 });
      await second.loadLevels(path);
      expect(second.levels()).toEqual(first.levels());
      expect(second.integral()).toBeCloseTo(0.5, 14);
      expect(`${second}`).toMatch(
        /^level +round +new points +coefficient +difference\n\(0, 0, 0\) +0 +1 +-?\d +5\.000e-1\n/,
      );
      const flat = new CombinationGrid(gang, exponential, { dimensions: 2 });
      expect(await flat.loadLevels(path).catch((error) => error.message)).toBe(
        `${path}: levels[0] must have 2 numbers; it has 3`,
      );
    });
  });
});

describe("over locations", () => {
  test("each point is evaluated once, all take part, and the result is the same to the bit", async () => {
    const outcomes = [];
    for (const locations of LOCATION_COUNTS) {
      const calls = [];
      const program = async (gang) => {
        const f = async (x) => {
          calls.push({ rank: gang.rank, point: `${x}` });
          return exponential(x);
        };
        const grid = new CombinationGrid(gang, f, { dimensions: 4, points: "leja" });
        await grid.addRegularLevels({ maxNorm: 1 });
        await grid.addAdaptiveLevels({ maxPoints: 300 });
        await grid.addAdaptiveLevels({ maxLevels: 3, priority: "weighted-ratio" });
        return { integral: grid.integral(), points: grid.points().map(String) };
      };
      outcomes.push(...(await simulate(program, { locations, seed: locations })));
      expect(calls.map(({ point }) => point).sort()).toEqual([...new Set(outcomes[0].points)].sort());
      expect(new Set(calls.map(({ rank }) => rank)).size).toBe(locations);
    }
    for (const outcome of outcomes) expect(outcome).toEqual(outcomes[0]);
  });

  test.each([1, 3])("a failure reaches all %d locations, and no value is lost", async (locations) => {
    const found = [];
    let broken = true;
    const f = ([x, y]) => {
      if (broken && x === 0.75 && y === 1) return Number.NaN;
      found.push(`${x} ${y}`);
      return x * y;
    };
    const program = async (gang) => {
      const grid = new CombinationGrid(gang, f, { dimensions: 2, points: "uniform" });
      const error = await grid.addRegularLevels({ maxNorm: 5 }).catch((error) => error);
      expect(error.message).toContain("f gave NaN at (0.75, 1)");
      await gang.barrier();
      broken = false;
      await grid.addRegularLevels({ maxNorm: 5 });
      return grid.integral();
    };
    expect(await simulate(program, { locations, seed: 2 })).toEqual(Array(locations).fill(0.25));
    expect([found.length, new Set(found).size]).toEqual([145, 145]);
  });

  test("locations that choose different levels get an error, not a wrong sum", async () => {
    const program = (gang) =>
      new CombinationGrid(gang, exponential, { dimensions: 2 }).addAdaptiveLevels({
        maxLevels: 3,
        priority: ({ level }) => level[gang.rank],
      });
    await expect(simulate(program, { locations: 2, seed: 1 })).rejects.toThrow("the locations chose different levels");
  });
});

test("bad input is refused with its cause", () =>
  alone(async (gang) => {
    const make = (options) => () => new CombinationGrid(gang, exponential, options);
    expect(make(undefined)).toThrow("options must be an object");
    expect(make({ dimensions: 2, points: "gauss" })).toThrow("points must be one of");
    expect(make({ dimensions: 2, bounds: [[0, 1]] })).toThrow("an entry for each of 2 axes");
    expect(make({ dimensions: 1, bounds: [[1, 1]] })).toThrow("low below high");
    const grid = make({ dimensions: 5 })();
    const refusal = (promise) => promise.then(String, (error) => error.message);
    expect(await refusal(grid.addRegularLevels({}))).toContain("give maxNorm, maxPoints or both");
    expect(await refusal(grid.addRegularLevels({ maxNorm: 40 }))).toContain("at most 4194304 points");
    expect(await refusal(grid.addLevels([[12, 12, 12, 0, 0]]))).toContain("at most 4194304 points");
    expect(await refusal(grid.addLevels([[13, 0, 0, 0, 0]]))).toContain("from 0 to 12");
    expect(await refusal(grid.addAdaptiveLevels({ maxLevels: 2, weight: 0.5 }))).toContain("weighted-ratio");
    expect(await refusal(grid.addAdaptiveLevels({ maxLevels: 2, priority: () => Number.NaN }))).toContain(
      "must be a number",
    );
    const running = grid.addRegularLevels({ maxNorm: 1 });
    expect(await refusal(grid.addRegularLevels({ maxNorm: 2 }))).toContain("await that call first");
    expect(await running).toBe(6);
    expect(() => grid.evaluate([0, 0, 0, 0, 2])).toThrow("position[4] must be a number from 0 to 1");
  }));
