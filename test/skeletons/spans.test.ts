import { expect, test } from "bun:test";
import { DMatrix, DNested } from "paragang/containers";
import { compose, elementary, map, repeat, spans, totalDimensions } from "paragang/skeletons";
import { sweep } from "../support/sweep";
import { check, iota } from "./cases";

/** The owner of each point, or a dot where it has no work. */
function picture(span, shape, { locations = 3, level = 0 } = {}) {
  const points = span({ shape, problem: shape, locations, level });
  const size = points.shape.reduce((a, b) => a * b, 1);
  return iota(size, (index) => (points.includes?.(index) === false ? "." : points.owner(index))).join("");
}

const levels = (span, size, count) => iota(count, (level) => picture(span, [size], { locations: 1, level }));

test("flat spans", () => {
  expect(picture(spans.balanced(), [7])).toBe("0001122");
  expect(picture(spans.balanced(), [4, 2])).toBe("00001122");
  expect(picture(spans.blocked(), [7])).toBe("0001112");
  expect(picture(spans.blocked(), [2, 4], { locations: 4 })).toBe("00112233");
  expect(picture(spans.nestedBlocked([3]), [9], { locations: 2 })).toBe("000000111");
  expect(picture(spans.nestedBlocked([2, 2]), [4, 6], { locations: 4 })).toBe("000011000011222233222233");
  expect(() => picture(spans.nestedBlocked([2]), [7])).toThrow(/do not tile/);
  expect(picture(spans.perLocation(), [100])).toBe("012");
  expect(picture(spans.onlyOnce(), [100])).toBe("0");
});

test("power-of-two spans", () => {
  expect(picture(spans.nearestPowerOfTwo(), [13])).toBe("00011122");
  expect(picture(spans.reduceToPowerOfTwo(), [11])).toBe("00111222");
  expect(picture(spans.onlyNearestPowerOfTwo(), [7])).toBe("...2");
  expect([0, 1, 8].map((size) => picture(spans.nearestPowerOfTwo(), [size]).length)).toEqual([0, 1, 8]);
});

test("tree spans", () => {
  expect(levels(spans.tree("left-aligned"), 7, 3)).toEqual(["0.0.0..", "0...0..", "0......"]);
  expect(levels(spans.tree("right-aligned"), 7, 3)).toEqual(["..0.0.0", "..0...0", "......0"]);
  expect(picture(spans.tree("left-skewed"), [7])).toBe("0012");
  expect(levels(spans.reverseTree("left-aligned"), 7, 3)).toEqual(["0...0..", "0.0.0.0", "0000000"]);
  expect(levels(spans.reverseTree("right-aligned"), 7, 3)).toEqual(["..0...0", "0.0.0.0", "0000000"]);
  expect(levels(spans.reverseTree("left-skewed"), 7, 3)).toEqual(["00", "0000", "0000000"]);
  expect(levels(spans.binomialTree("up"), 8, 3)).toEqual([".0.0.0.0", "...0...0", ".......0"]);
  expect(levels(spans.binomialTree("down"), 8, 2)).toEqual([".....0..", "..0.0.0."]);
  expect(picture(spans.tree("left-aligned", spans.blocked()), [7])).toBe("0.0.1..");
  expect(() => spans.tree("centred")).toThrow(/alignment must be one of/);
});

const height = (size) => Math.ceil(Math.log2(size));
const joining = (span, inputs) => elementary({ name: "join", span, inputs, work: (values) => values.join("") });
const picking = (at) => joining(spans.onlyOnce(), ({ inputShapes: [[size]] }) => [at(size)]);

test("a reduction and a broadcast can be built on trees of each alignment", async () => {
  const children = {
    "left-aligned": ({ index, level }) => [index, index + 2 ** level],
    "right-aligned": ({ index, level }) => [index - 2 ** level, index],
    "left-skewed": ({ index, inputShapes }) => [2 * index, 2 * index + 1].filter((at) => at < inputShapes[0][0]),
  };
  const parent = {
    "left-aligned": ({ index, size, level }) => index - (index % 2 ** (height(size) - level)),
    "right-aligned": ({ index, size, level }) =>
      level === 0 ? 0 : index + ((size - 1 - index) % 2 ** (height(size) - level)),
    "left-skewed": ({ index }) => index >> 1,
  };
  const cases = Object.keys(children).flatMap((alignment) =>
    [2, 7, 8].map((size) => {
      const up = repeat(joining(spans.tree(alignment), children[alignment]), height);
      const root = picking((length) => (alignment === "right-aligned" ? length - 1 : 0));
      const step = joining(spans.reverseTree(alignment), (point) => [parent[alignment](point)]);
      return [compose(up, root, repeat(step, height(size))), [iota(size)], Array(size).fill(iota(size).join(""))];
    }),
  );
  await check(cases, { counts: [1, 3] });
});

test("skeletons run over the other spans", async () => {
  const pairs = ({ index, size, inputShapes: [[length]] }) =>
    index < length - size ? [2 * index, 2 * index + 1] : [index + length - size];
  const own = ({ index }) => [index];
  await check([
    [joining(spans.reduceToPowerOfTwo(), pairs), [iota(6)], ["01", "23", "4", "5"]],
    [joining(spans.nearestPowerOfTwo(spans.blocked()), own), [iota(6)], ["0", "1", "2", "3"]],
    [joining(spans.onlyNearestPowerOfTwo(), own), [iota(6)], [0, 0, 0, "3"]],
    [compose(joining(spans.nestedBlocked([2]), own), map(Number)), [iota(6)], iota(6)],
    [
      compose(
        joining(spans.perLocation(), () => [5]),
        picking(() => 0),
      ),
      [iota(6)],
      "5",
    ],
  ]);
});

test("total dimensions multiply those of all levels", async () => {
  const view = (rows, cols, value) => ({ rows, cols, get: () => value });
  expect(await totalDimensions(view(2, 2, view(3, 3, 1)))).toEqual({
    total: [6, 6],
    levels: [
      [2, 2],
      [3, 3],
    ],
  });
  expect(await totalDimensions([[new Int32Array(4)], []])).toEqual({ total: [8], levels: [[2], [1], [4]] });
  expect(await totalDimensions([])).toEqual({ total: [0], levels: [[0]] });
  await expect(totalDimensions("text")).rejects.toThrow(/must be an array or a view/);
  await sweep(
    async (gang) => {
      const { total } = await totalDimensions(DMatrix.filled(gang, 2, 3, [1, 2, 3, 4]));
      await gang.barrier();
      return total;
    },
    [2, 12],
  );
});

test("total dimensions reach into containers on sub-gangs", () =>
  sweep(
    async (gang) => {
      const nested = await DNested.generate(gang, 2, (team) => DMatrix.filled(team, 3, 4, 0));
      return (await totalDimensions(nested)).levels;
    },
    [[2], [3, 4]],
  ));
