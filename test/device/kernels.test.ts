import { expect } from "bun:test";
import { DArray, DMatrix } from "paragang/containers";
import { openDevices } from "paragang/device";
import { kernel } from "paragang/kernel";
import { sweep } from "../support/sweep";
import { testWithOpenCL } from "./needs";

const onDevices = (check, counts = [1, 3]) => sweep((gang) => check(gang, openDevices(gang)), undefined, { counts });
const same = async (ours, theirs) => expect(await (await ours).allGather()).toEqual(await (await theirs).allGather());
const failureOf = (call) => Promise.try(call).then(String, (error) => error.message);

testWithOpenCL(
  "maps and zips of a kernel have the bits of the function, and a new captured value compiles nothing",
  () =>
    onDevices(async (gang, devices) => {
      const table = Int16Array.of(3, -7, 11);
      let gain = 1;
      const f = (x, y, row, col) =>
        (Math.round(x * gain + y) % 5) + table[col % 3] * Math.min(x, row) + ((x * 1e9) >> 3) / 7;
      const mix = kernel(f, { uses: () => [gain, table] });
      const a = DMatrix.generate(gang, 5, 7, (i, j) => (i - 2.5) * j, { type: Float32Array });
      const b = DMatrix.generate(gang, 5, 7, (i, j) => 0.1 * i - j);
      for (gain of [1, -0.3]) await same(devices.zip(a, b, mix, { type: Float64Array }), a.zip(b, f));
      expect(devices.usage.compiled).toBe(devices.list.length);
      const wrap = (x) => x * 1e10;
      await same(devices.map(b, kernel(wrap), { type: Int32Array }), b.map(wrap, { type: Int32Array }));
    }),
);

testWithOpenCL("a kernel's fold keeps the order, and its totals are doubles as on the host", () =>
  onDevices(async (gang, devices) => {
    const a = DArray.generate(gang, 5000, (i) => 2 ** 30 + i, { type: Int32Array });
    const add = kernel((x, y) => x + y);
    expect(await devices.fold(a, add, 0.5)).toBe(await a.fold(add, 0.5));
    expect(
      await devices.fold(
        a,
        kernel((_, y) => y),
      ),
    ).toBe(2 ** 30 + 4999);
  }),
);

testWithOpenCL("a stencil kernel equals the callback", () =>
  onDevices(async (gang, devices) => {
    const rate = 0.1 * gang.size;
    const f = (at, row) => at(0, 0) + rate * (at(-1, 0) + at(1, 0) + at(0, -1) + at(0, 1) - 4 * at(0, 0)) + row;
    const make = () => DMatrix.generate(gang, 9, 6, (i, j) => (i * j) % 7, { type: Float32Array });
    const options = { steps: 3, padding: "wrap" };
    await same(
      devices.mapStencilInPlace(make(), kernel(f, { uses: () => [rate] }), options),
      make().mapStencilInPlace(f, options),
    );
  }),
);

testWithOpenCL("a read outside an array or the radius is an error, on every location for a stencil", () =>
  onDevices(async (gang, devices) => {
    const table = new Float64Array(4);
    const a = DArray.generate(gang, 9, (i) => i + 1);
    const peek = kernel((at, i) => (i === 8 ? table[i] : at(i === 0 ? 2 : 0)), { uses: () => [table] });
    expect(await failureOf(() => devices.mapStencil(a, peek, { radius: 2 }))).toContain("`table[i]`: 8 is no index");
    expect(await failureOf(() => devices.mapStencil(a.slice(0, 5).copy(), peek))).toContain(
      "within the radius 1; got 2",
    );
    const store = kernel((x) => (table[0] = x), { uses: () => [table] });
    expect(await failureOf(() => devices.map(a, store))).toContain("store into no array");
    expect(await failureOf(() => devices.fold(a, store, 0, gang.rank === 0 ? { sorted: true } : {}))).toContain(
      "unknown option",
    );
  }),
);
