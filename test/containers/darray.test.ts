import { expect, test } from "bun:test";
import { DArray } from "paragang/containers";
import { balanced, explicit } from "paragang/partition";
import { sweep } from "../support/sweep";
import { arrayDistributions, count, elementsOf, failureOf } from "./distributions";

const join = (a, b) => a + b;
const word = (i) => `<${i}>`;

/** Runs `check` on every location count, length and distribution. */
const everywhere = (check, lengths = [0, 1, 4, 23]) =>
  sweep(async (gang) => {
    for (const length of lengths) {
      for (const distribution of arrayDistributions(length, gang.size)) await check(gang, length, distribution);
    }
  });

test("generate, map, mapInPlace and fold match a sequential loop", () =>
  everywhere(async (gang, length, distribution) => {
    const a = DArray.generate(gang, length, (i) => i, { type: Float64Array, distribution });
    a.mapInPlace((x, i) => x * 2 + i);
    expect([...a.local]).toEqual([...a.localIndices].map((i) => 3 * i));
    expect(await a.allGather()).toEqual(Float64Array.from(count(length), (i) => 3 * i));
    const words = a.map((x) => word(x / 3));
    expect(await words.fold(join, "start")).toBe(`start${count(length).map(word).join("")}`);
    expect(await a.fold(join, 7, { commutative: true })).toBe(7 + (3 * length * (length - 1)) / 2);
  }));

test("scan keeps the order of operands: forward, reverse and exclusive", () =>
  everywhere(
    async (gang, length, distribution) => {
      const words = count(length).map(word);
      const a = DArray.from(gang, words, { distribution });
      expect(await elementsOf(await a.scan(join))).toEqual(words.map((_, i) => words.slice(0, i + 1).join("")));
      const exclusive = await a.scan(join, { reverse: true, exclusive: true, initial: "!" });
      expect(await elementsOf(exclusive)).toEqual(words.map((_, i) => `${words.slice(i + 1).join("")}!`));
      const ones = DArray.filled(gang, length, 1, { type: Int32Array, distribution });
      await ones.scan(join, { initial: 10, out: ones });
      expect(await ones.allGather()).toEqual(Int32Array.from(count(length), (i) => 11 + i));
    },
    [0, 2, 23],
  ));

test("redistribute and zip work between any two distributions", () =>
  sweep(
    async (gang) => {
      const all = arrayDistributions(17, gang.size);
      for (const from of all) {
        const numbers = DArray.generate(gang, 17, (i) => i, { type: Int16Array, distribution: from });
        for (const to of all) {
          const moved = await numbers.redistribute(to);
          expect(moved.local).toEqual(Int16Array.from(moved.localIndices));
          const pairs = await moved.zip(numbers, (x, y, i) => [x, y, i]);
          expect(pairs.local.length).toBe(moved.local.length);
          expect([...pairs.local]).toEqual([...moved.localIndices].map((i) => [i, i, i]));
        }
      }
    },
    undefined,
    { counts: [1, 2, 5] },
  ));

test("zipInPlace, and out in any distribution", () =>
  sweep(
    async (gang) => {
      const a = DArray.generate(gang, 9, (i) => i);
      const out = DArray.filled(gang, 9, 0, { distribution: "cyclic" });
      await a.zipInPlace(
        a.map((x) => x * 10),
        (x, y) => x + y,
      );
      expect(await a.zip(a, (x, y, i) => (i === 8 ? "last" : x + y), { out })).toBe(out);
      const same = DArray.filled(gang, 9, 0, { type: Uint8Array, distribution: a.distribution });
      expect(a.map((x) => x + 1, { out: same })).toBe(same);
      return [await elementsOf(out), await elementsOf(same)];
    },
    [
      [0, 22, 44, 66, 88, 110, 132, 154, "last"],
      [1, 12, 23, 34, 45, 56, 67, 78, 89],
    ],
  ));

test("long arrays cross the loops' chunk boundaries", () =>
  sweep(
    async (gang) => {
      const a = DArray.generate(gang, 50_001, (i) => i, { distribution: "cyclic" });
      const sums = await (
        await a.zip(
          a.map((x, i) => x + i),
          (x, y, i) => y - x - i + 1,
        )
      ).scan(join);
      return sums.fold(join);
    },
    (50_001 * 50_002) / 2,
    { counts: [1, 3] },
  ));

test("from, scatter, fromLocal, fill, assign and gather", () =>
  sweep(async (gang) => {
    const root = gang.size - 1;
    const data = Int8Array.of(5, -4, 3, -2, 1);
    expect(await DArray.from(gang, data, { distribution: "cyclic" }).allGather()).toEqual(data);
    expect(await DArray.from(gang, data, { type: Float32Array }).allGather()).toEqual(Float32Array.from(data));
    const spread = await DArray.scatter(gang, gang.rank === root ? data : undefined, { root });
    expect(await spread.gather({ root })).toEqual(gang.rank === root ? data : undefined);
    expect(await spread.fill(9).allGather()).toEqual(Int8Array.of(9, 9, 9, 9, 9));
    expect(await spread.assign([1, 2, 3, 4, 5]).allGather()).toEqual(Int8Array.of(1, 2, 3, 4, 5));
    const joined = await DArray.fromLocal(gang, count(gang.rank).map(word));
    expect(await elementsOf(joined)).toEqual(count(gang.size).flatMap((rank) => count(rank).map(word)));
    expect(await DArray.filled(gang, 3, 7n, { type: BigInt64Array }).fold(join)).toBe(21n);
  }));

test("without a type, no result is rounded or turned into NaN", () =>
  sweep(async (gang) => {
    const bytes = DArray.from(gang, Uint8Array.of(255, 1, 3));
    expect(await bytes.map((x) => x / 2).allGather()).toEqual(Float64Array.of(127.5, 0.5, 1.5));
    expect(await (await bytes.scan(join)).allGather()).toEqual(Float64Array.of(255, 256, 259));
    expect(await bytes.map((x) => (x === 3 ? null : x)).allGather()).toEqual([255, 1, null]);
    const loose = DArray.generate(gang, 3, (i) => i);
    if (gang.rank === 0) await loose.set(2, "two");
    expect(await loose.allGather()).toEqual([0, 1, "two"]);
  }));

test("objects are copied, never shared", () =>
  sweep(async (gang) => {
    const data = [{ n: 1 }, { n: 2 }];
    const a = DArray.from(gang, data);
    const others = [a.copy(), await a.redistribute("replicated")];
    const gathered = await a.allGather();
    a.mapInPlace((item) => Object.assign(item, { n: 0 }));
    expect([data, gathered, ...(await Promise.all(others.map(elementsOf)))].flat().map(({ n }) => n)).toEqual([
      1, 2, 1, 2, 1, 2, 1, 2,
    ]);
    const lists = DArray.filled(gang, 4, []).mapInPlace((list, i) => (list.push(i) ? list : list));
    expect(await lists.allGather()).toEqual([[0], [1], [2], [3]]);
  }));

test("typed arrays are ordinary elements of a fold", () =>
  sweep(
    (gang) => DArray.generate(gang, 4, (i) => Uint8Array.of(i)).fold((a, b) => Uint8Array.of(...a, ...b)),
    Uint8Array.of(0, 1, 2, 3),
  ));

test("skeletons may be in flight together, beside the user's own messages", () =>
  sweep(
    async (gang) => {
      const a = DArray.generate(gang, 12, word, { distribution: "cyclic" });
      const b = DArray.generate(gang, 12, (i) => i);
      await gang.send((gang.rank + 1) % gang.size, "mine");
      const [text, sums, sum] = await Promise.all([a.fold(join), b.scan(join), b.fold(join)]);
      return [text, await sums.get(11), sum, await gang.recv((gang.rank + gang.size - 1) % gang.size)];
    },
    [count(12).map(word).join(""), 66, 66, "mine"],
  ));

test("broadcastPartition and permutePartition move whole parts", () =>
  sweep(async (gang) => {
    const { size } = gang;
    const a = DArray.generate(gang, 2 * size, word);
    await a.permutePartition((part) => (part + 1) % size);
    expect(await elementsOf(a)).toEqual(count(2 * size).map((i) => word((i + 2 * size - 2) % (2 * size))));
    await a.broadcastPartition(0);
    expect([...a.local]).toEqual([word(2 * size - 2), word(2 * size - 1)]);

    const uneven = DArray.generate(gang, 11, (i) => i);
    await uneven.permutePartition((part) => size - 1 - part);
    expect(await elementsOf(uneven)).toEqual(
      count(size)
        .reverse()
        .flatMap((part) => [...balanced(11, size).domain(part)]),
    );
  }));

test("errors name the values at fault", () =>
  sweep(
    async (gang) => {
      const a = DArray.generate(gang, 7, (i) => i, { type: Float64Array });
      const gone = a.copy();
      gone.dispose();
      const cases = [
        [() => a.zip(DArray.filled(gang, 8, 0), join), "has length 7, but the other has length 8"],
        [() => a.zip([1], join), "must be a DArray or a DMatrix"],
        [() => a.get(7), "index 7 is outside an array of length 7"],
        [() => a.set(1.5, 0), "index 1.5 is outside"],
        [() => a.getLocal(5), "position 5 is outside"],
        [() => a.set(0, "x"), '"x" is no number, so a Float64Array cannot hold it'],
        [() => a.apply(0, (x) => x), "must come from gang.define"],
        [() => a.map(word, { type: Int32Array }), "use { type: Array }"],
        [() => a.map(join, { typ: Array }), 'unknown option "typ"'],
        [() => a.map(join, { type: Date }), "typed array's constructor"],
        [() => a.map(join, { out: DArray.filled(gang, 7, 0, { distribution: "cyclic" }) }), "distributed otherwise"],
        [() => a.assign([1]), "data has length 1, but the array has length 7"],
        [() => a.permutePartition(() => 1), "no bijection: part 0 and part 1 both go to part 1"],
        [() => a.permutePartition((part) => part + 1), "of part 2 must be an integer from 0 to 2; got 3"],
        [() => a.broadcastPartition(0), "part 0 has 3 elements, but part 1 has 2"],
        [() => a.redistribute(explicit([2, 2])), "divides [0, 4), but the container has 7 elements"],
        [() => a.redistribute("block"), 'distribution must be "balanced"'],
        [() => a.scan(join, { exclusive: true }), "needs initial"],
        [() => DArray.filled(gang, 0, 0).fold(join), "empty"],
        [() => DArray.filled(gang, 2 ** 40, 0), "LimitError"],
        [() => DArray.generate(7, (i) => i), "gang"],
        [() => DArray.scatter(gang, undefined), "the root's data must be an array"],
        [() => gone.fold(join), "DisposedError"],
        [() => gone.local, "DisposedError"],
        [() => DArray.filled(gang, 3 + gang.rank, 0).allGather(), "CollectiveMismatchError: rank"],
      ];
      for (const [call, message] of cases) expect(await failureOf(call)).toContain(message);
      return elementsOf(a);
    },
    count(7),
    { counts: [3] },
  ));
