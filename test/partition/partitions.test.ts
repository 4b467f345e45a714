import { describe, expect, test } from "bun:test";
import fc from "fast-check";
import {
  almostBlocked,
  balanced,
  band,
  blockCyclic,
  blockCyclic2d,
  blocked,
  blockedMapper,
  byFunction,
  cyclic,
  cyclicMapper,
  domainOf,
  explicit,
  explicitMapper,
  grid,
  gridShape,
  mapParts,
  normal,
  range,
  segments,
} from "paragang/partition";

const partsOf = (partition) => Array.from({ length: partition.size }, (_, part) => [...partition.domain(part)]);
const sizesOf = (partition) => partsOf(partition).map((part) => part.length);
const holds = (property) => fc.assert(property, { seed: 5, numRuns: 200 });

const small = fc.integer({ min: 1, max: 9 });
const partitions = fc
  .tuple(fc.nat(9), fc.nat(5), fc.nat(60), small, small, fc.array(fc.nat(8), { minLength: 1, maxLength: 12 }))
  .map(([kind, start, length, parts, block, table]) => {
    const whole = range(start, start + length);
    const scattered = byFunction(whole, parts, (i) => table[i % table.length] % parts);
    return [
      () => balanced(whole, parts),
      () => blocked(whole, block),
      () => cyclic(whole, parts),
      () => blockCyclic(whole, parts, block),
      () => almostBlocked(whole, parts, block),
      () => segments(range(start, start + length * block), parts, block),
      () => normal(whole, parts, { mean: table[0], sigma: block / 3 }),
      () => explicit(table),
      () => scattered,
      () => explicit(partsOf(scattered).map((part) => domainOf(part))),
    ][kind]();
  });

function expectExactCover(partition) {
  const parts = partsOf(partition);
  expect(parts.flat().sort((a, b) => a - b)).toEqual([...partition.whole]);
  expect(parts.map((indices) => indices.map((index) => partition.find(index)))).toEqual(
    parts.map((indices, part) => indices.map(() => part)),
  );
}

describe("properties", () => {
  test("parts cover the domain exactly, and find inverts them", () => holds(fc.property(partitions, expectExactCover)));

  test("a domain's positions, counts and runs agree with its indices", () =>
    holds(
      fc.property(partitions, fc.nat(), (partition, pick) => {
        const domain = partition.domain(pick % partition.size);
        const indices = [...domain];
        const probes = Array.from({ length: partition.whole.end + 3 }, (_, k) => k - 1);
        expect(probes.map((i) => domain.indexOf(i))).toEqual(probes.map((i) => indices.indexOf(i)));
        expect(probes.map((i) => domain.countBelow(i))).toEqual(probes.map((i) => indices.filter((x) => x < i).length));
        const visited = [];
        domain.forEachRun((offset, count, first, step) => {
          for (let k = 0; k < count; k++) visited[offset + k] = first + k * step;
        });
        expect(visited).toEqual(indices);
        expect(domain.isRange).toBe(indices.every((index, k) => index === indices[0] + k));
      }),
    ));

  test("containedIn lists the parts that meet a domain", () =>
    holds(
      fc.property(partitions, fc.array(fc.nat(70)), (partition, indices) => {
        const expected = partsOf(partition).flatMap((own, part) =>
          own.some((i) => indices.includes(i)) ? [{ part, whole: own.every((i) => indices.includes(i)) }] : [],
        );
        expect(partition.containedIn(domainOf(indices))).toEqual(expected);
      }),
    ));

  test("mapParts leaves one part per location, where the mapper says", () =>
    holds(
      fc.property(partitions, small, fc.nat(2), (partition, locations, pick) => {
        const mapper = [cyclicMapper, blockedMapper, (part) => locations - 1 - (part % locations)][pick];
        const mapped = mapParts(partition, locations, mapper);
        expect(mapped.size).toBe(locations);
        expectExactCover(mapped);
        const indices = [...partition.whole];
        expect(indices.map((i) => mapped.find(i))).toEqual(
          indices.map((i) => mapper(partition.find(i), partition.size, locations)),
        );
      }),
    ));

  test("a grid's parts cover the matrix exactly, and find inverts them", () =>
    holds(
      fc.property(fc.nat(12), fc.nat(12), small, small, small, (rows, cols, gridRows, gridCols, block) => {
        const partition = blockCyclic2d(rows, cols, { grid: [gridRows, gridCols], block: [block, 2] });
        const seen = new Set();
        for (let part = 0; part < partition.size; part++) {
          const region = partition.domain(part);
          for (const i of region.rows)
            for (const j of region.cols) seen.add(`${i},${j},${partition.find([i, j]) === part}`);
        }
        expect([...seen].filter((cell) => cell.endsWith("true")).length).toBe(rows * cols);
        expect(seen.size).toBe(rows * cols);
      }),
    ));
});

describe("worked examples", () => {
  test("STAPL's contained_in", () => {
    const partition = explicit([range(0, 4), range(4, 7), range(7, 10), range(10, 14)]);
    expect(partition.containedIn(range(2, 10))).toEqual([
      { part: 0, whole: false },
      { part: 1, whole: true },
      { part: 2, whole: true },
    ]);
  });

  test("STAPL's band", () => {
    const partition = band(4, 4, { left: 1, right: 1 });
    const regions = [0, 1, 2, 3].map((part) => partition.domain(part));
    expect(regions.map(({ rows }) => [...rows])).toEqual([[0], [1], [2], [3]]);
    expect(regions.map(({ cols }) => [...cols])).toEqual([
      [0, 1],
      [0, 1, 2],
      [1, 2, 3],
      [2, 3],
    ]);
    expect(partition.find([2, 1])).toBe(2);
    expect(() => partition.find([3, 0])).toThrow("(3, 0) is outside the band");
    expect(partition.containedIn({ rows: range(0, 9), cols: range(0, 2) })).toEqual([
      { part: 0, whole: true },
      { part: 1, whole: false },
      { part: 2, whole: false },
    ]);
  });

  test("SG++'s segments", () => {
    const partition = segments(50, 3, 5);
    expect(sizesOf(partition)).toEqual([20, 15, 15]);
    expect([0, 1, 2].map((part) => partition.domain(part).start)).toEqual([0, 20, 35]);
    expect(new Set(sizesOf(balanced(127, 16)))).toEqual(new Set([7, 8]));
  });

  test("almostBlocked puts the remainder last", () => {
    expect(sizesOf(almostBlocked(53, 3, 5))).toEqual([20, 15, 18]);
    expect(sizesOf(almostBlocked(3, 2, 5))).toEqual([0, 3]);
  });

  test("normal rounds Gaussian shares by largest remainder", () => {
    // The shares are 5.449, 24.420, 40.262, 24.420 and 5.449.
    expect(sizesOf(normal(100, 5))).toEqual([6, 24, 40, 24, 6]);
    expect(sizesOf(normal(10, 3, { mean: 1e6, sigma: 1e-3 }))).toEqual([0, 0, 10]);
    expect(sizesOf(normal(11, 2, { sigma: 1e-200 }))).toEqual([6, 5]);
  });

  test("block-cyclic deals blocks in turn", () => {
    expect(partsOf(blockCyclic(9, 2, 2))).toEqual([
      [0, 1, 4, 5, 8],
      [2, 3, 6, 7],
    ]);
    expect(
      cyclic(2 ** 40, 3)
        .domain(1)
        .at(2 ** 35),
    ).toBe(3 * 2 ** 35 + 1);
    expect(grid(balanced(4, 2), balanced(4, 2)).containedIn({ rows: range(0, 2), cols: range(0, 3) })).toEqual([
      { part: 0, whole: true },
      { part: 1, whole: false },
    ]);
  });

  test("grid policies", () => {
    expect(["rectangle", "square", "row", "column"].map((policy) => gridShape(6, policy))).toEqual([
      [3, 2],
      [2, 2],
      [6, 1],
      [1, 6],
    ]);
    expect([1, 7, 16].map((locations) => gridShape(locations))).toEqual([
      [1, 1],
      [7, 1],
      [4, 4],
    ]);
  });

  test("update grows a function's partition and places indices, and leaves the original", () => {
    const parity = byFunction(4, 2, (i) => i % 2);
    const updated = parity.update({ length: 6, assign: [[4, 1]] });
    expect(partsOf(updated)).toEqual([
      [0, 2],
      [1, 3, 4, 5],
    ]);
    expect(partsOf(updated.update({ length: 7 }))).toEqual([
      [0, 2, 6],
      [1, 3, 4, 5],
    ]);
    expect(partsOf(parity)).toEqual([
      [0, 2],
      [1, 3],
    ]);
  });
});

test.each([
  [() => balanced(-1, 2), "length must be an integer of at least 0; got -1"],
  [() => balanced(5, 0), "parts must be an integer of at least 1; got 0"],
  [() => balanced(5, 2).find(5), "index 5 is outside the range [0, 5)"],
  [() => balanced(5, 2).domain(2), "from 0 to 1; got 2"],
  [() => cyclic(domainOf([0, 5]), 2), "have gaps"],
  [() => segments(51, 3, 5), "5 does not divide the length 51"],
  [() => explicit([range(0, 3), range(2, 5)]), "index 2 is in parts 0 and 1"],
  [() => explicit([range(0, 3), range(4, 5)]), "index 3 is in no part"],
  [() => normal(5, 2, { sigma: 0 }), "sigma must be a positive number"],
  [() => normal(5, 2 ** 30), "exceed the limit"],
  [() => byFunction(5, 2, (i) => i), "index 2 maps to 2"],
  [() => mapParts(balanced(5, 2), 2, explicitMapper([0, 2])), "gives part 1 must be an integer from 0 to 1; got 2"],
  [() => mapParts(balanced(5, 3), 2, explicitMapper([0, 1])), "2 ranks are listed for 3 parts"],
  [() => blockCyclic2d(4, 4, { grid: [2, 2], blocks: 1 }), 'unknown option "blocks"'],
  [() => gridShape(4, "diagonal"), "policy must be one of"],
])("refuses bad input %#", (call, message) => {
  expect(call).toThrow(message);
});
