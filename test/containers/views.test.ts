import { describe, expect, test } from "bun:test";
import fc from "fast-check";
import { DArray, DMatrix } from "paragang/containers";
import { blockCyclic, blockCyclic2d, byFunction, domainOf } from "paragang/partition";
import { simulate } from "paragang/testing";
import { trafficOf } from "../../actors/gang/internals";
import { sized } from "../support/sizes";
import { sweep } from "../support/sweep";

const indices = (length) => Array.from({ length }, (_, index) => index);
const all = async (array) => [...(await array.allGather())];
const concatenate = (a, b) => `${a},${b}`;

const DISTRIBUTIONS = [
  () => "balanced",
  () => "cyclic",
  () => "replicated",
  (length, size) => blockCyclic(length, size, 3),
  (length, size) => byFunction(length, size, (index) => ((index * index) >> 2) % size),
];

/** Applies one kind of view to a container, and the same to a plain array. */
function narrow([view, oracle], [kind, a, b]) {
  const start = a % (oracle.length + 1);
  const end = start + (b % (oracle.length - start + 1));
  const step = 1 + (a % 4);
  if (kind === 0) return [view.slice(start, end), oracle.slice(start, end)];
  if (kind === 1) return [view.stride(step), oracle.filter((_, index) => index % step === 0)];
  if (kind === 2) return [view.reverse(), oracle.toReversed()];
  const rotate = (index) => (index + a) % oracle.length;
  return [view.view(oracle.length, rotate), oracle.map((_, index) => oracle[rotate(index)])];
}

describe("views of arrays", () => {
  test("any chain of them reads and writes the elements that a plain array's would", async () => {
    const chain = fc.array(fc.tuple(fc.nat(3), fc.nat(40), fc.nat(40)), { minLength: 1, maxLength: 3 });
    const setting = fc.tuple(fc.constantFrom(...DISTRIBUTIONS), fc.constantFrom(Int32Array, Array));
    const check =
      (length, steps, [distribute, type], locations) =>
      async (gang) => {
        const array = DArray.generate(gang, length, (i) => i, { type, distribution: distribute(length, locations) });
        const [view, seen] = steps.reduce(narrow, [array, indices(length)]);
        expect(await all(view)).toEqual(seen);
        expect(await Array.fromAsync(view)).toEqual(seen);
        expect([...view.localEntries()]).toEqual([...view.localIndices].map((index) => [index, seen[index]]));
        expect(await view.map(String).fold(concatenate, "")).toBe(seen.reduce(concatenate, ""));
        view.mapInPlace((_, index) => -1 - index);
        expect(await all(array)).toEqual(indices(length).map((i) => (seen.includes(i) ? -1 - seen.indexOf(i) : i)));
      };
    await fc.assert(
      fc.asyncProperty(
        fc.integer({ min: 0, max: 40 }),
        chain,
        setting,
        fc.constantFrom(1, 2, 3, 5),
        async (...args) => {
          await simulate(check(...args), { locations: args[3] });
        },
      ),
      { seed: 4, numRuns: sized(75, 150) },
    );
  });

  test("skeletons take them as source, partner and output, overlapping too", async () => {
    await sweep(
      async (gang) => {
        const a = DArray.generate(gang, 7, (i) => i * i);
        const differences = await all(await a.slice(1).zip(a.slice(0, 6), (x, y) => x - y));
        await a.zipInPlace(a.reverse(), (x, y) => x - y);
        a.stride(3).fill(1);
        await a.slice(0, 2).zip(a.slice(1, 3), (x, y) => x + y, { out: a.slice(1, 3) });
        return [differences, await all(a)];
      },
      [
        [1, 3, 5, 7, 9, 11],
        [1, -23, -36, 1, 12, 24, 1],
      ],
    );
  });

  test("scans and stencils see a view as they see a copy of it", async () => {
    const blur = (at) => at(-2) + 3 * at(0) - at(1);
    await sweep(
      async (gang) => {
        for (const distribute of DISTRIBUTIONS) {
          const a = DArray.generate(gang, 23, (i) => i * i, { distribution: distribute(23, gang.size) });
          const view = a.slice(2).stride(2).reverse();
          const copy = DArray.from(gang, await all(view));
          expect(await all(await view.map(String).scan(concatenate))).toEqual(
            await all(await copy.map(String).scan(concatenate)),
          );
          for (const each of [view, copy]) await each.mapStencilInPlace(blur, { radius: 2, padding: "wrap", steps: 2 });
          expect(await all(view)).toEqual(await all(copy));
          expect(await a.get(3)).toBe(9);
        }
      },
      undefined,
      { counts: [1, 3] },
    );
  });

  test("one location gets, sets and applies through a domain and a mapping", async () => {
    await sweep(async (gang) => {
      const a = DArray.from(gang, ["a", "b", "c", "d", "e", "f"]);
      const view = a.view(domainOf([0, 2, 3]), (i) => 5 - i);
      const shout = gang.define((text) => text.toUpperCase());
      if (gang.rank === gang.size - 1) {
        await view.set(0, await view.get(2));
        await view.apply(1, shout);
      }
      return (await all(a)).join("");
    }, "abcDec");
  });

  test("text written through a view widens an array of numbers that has no type", async () => {
    await sweep(
      async (gang) => {
        const a = DArray.generate(gang, 5, (i) => i);
        a.slice(1).stride(3).fill("x");
        return all(a);
      },
      [0, "x", 2, 3, "x"],
    );
  });

  test("making one sends nothing, and a slice shares memory", async () => {
    await sweep(
      async (gang) => {
        const a = DArray.filled(gang, 1e5, 0);
        const before = trafficOf(gang);
        a.stride(7).reverse().slice(5).fill(1);
        return [trafficOf(gang).messages - before.messages, a.slice(1).local.buffer === a.local.buffer];
      },
      [0, true],
    );
  });

  test("faults name the values", async () => {
    await simulate(
      async (gang) => {
        const a = DArray.filled(gang, 5, 0);
        expect(() => a.slice(2, 6)).toThrow("slice: end must be an integer from 2 to 5; got 6");
        expect(() => a.stride(0)).toThrow("stride: step must be an integer of at least 1; got 0");
        expect(() => a.view(3, (i) => 3 * i)).toThrow(
          "view, at its element 2: index 6 is outside an array of length 5",
        );
        const view = a.slice(1);
        expect(await view.get(4).catch(String)).toContain("index 4 is outside an array of length 4");
        a.dispose();
        expect(() => view.fill(1)).toThrow(/after dispose/);
      },
      { locations: 2 },
    );
  });
});

describe("views of matrices", () => {
  const rowsOf = async (matrix) => (await matrix.allGather()).map((row) => [...row]);

  test("stencils and scans see a view as they see a copy of it", async () => {
    await sweep(
      async (gang) => {
        const m = DMatrix.generate(gang, 9, 7, (i, j) => i * i + j ** 3, { distribution: "rectangle" });
        const view = m.slice([1, 8], [0, 6]).reverse("cols").stride(2, 1);
        const copy = DMatrix.from(gang, await rowsOf(view));
        for (const each of [view, copy]) {
          await each.mapStencilInPlace((at) => at(-1, 1) - 2 * at(1, 0), { radius: 1, padding: "nearest" });
          await each.scan((a, b) => a + b, { out: each });
        }
        expect(await rowsOf(view)).toEqual(await rowsOf(copy));
        return m.get(2, 2);
      },
      12,
      { counts: [1, 4] },
    );
  });

  for (const kind of ["row", "rectangle", "replicated", "block-cyclic"]) {
    test(kind, async () => {
      await sweep(
        async (gang) => {
          const cyclic = blockCyclic2d(4, 5, { grid: gang.size >= 4 ? [2, 2] : [1, gang.size], block: [1, 2] });
          const m = DMatrix.generate(gang, 4, 5, (i, j) => 10 * i + j, {
            distribution: kind === "block-cyclic" ? cyclic : kind,
          });
          expect(await rowsOf(m.slice([1, 3], [2, 5]))).toEqual([
            [12, 13, 14],
            [22, 23, 24],
          ]);
          expect(await rowsOf(m.reverse("rows").stride(3, 2).reverse("cols"))).toEqual([
            [34, 32, 30],
            [4, 2, 0],
          ]);
          expect(await all(m.band({ left: 1, right: 2 }))).toEqual([
            0, 1, 2, 10, 11, 12, 13, 21, 22, 23, 24, 32, 33, 34,
          ]);
          expect(await all(await m.col(4).zip(m.row(1).slice(1), (x, y) => x - y))).toEqual([-7, 2, 11, 20]);
          expect(await m.view(4, (i) => [i, 3 - i]).fold((x, y) => x + y)).toBe(66);
          m.slice([1, 4]).band().fill(-1);
          m.stride(3, 4).mapInPlace((_, i, j) => 100 + 2 * i + j);
          return rowsOf(m);
        },
        [
          [100, 1, 2, 3, 101],
          [-1, 11, 12, 13, 14],
          [20, -1, 22, 23, 24],
          [102, 31, -1, 33, 103],
        ],
        { counts: [1, 2, 5, 6] },
      );
    });
  }
});
