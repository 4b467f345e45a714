import { expect } from "bun:test";
import { DArray, DMatrix } from "paragang/containers";
import { openDevices } from "paragang/device";
import { norm } from "paragang/linalg";
import { simulate } from "paragang/testing";
import { sweep } from "../support/sweep";
import { testWithOpenCL } from "./needs";

const plus = { name: "plus", source: "float plus(float x, float amount) { return x + amount; }" };
const mean = { name: "mean", source: "float mean(Window w) { return (at(w, -1, 0) + at(w, 1, 0)) / 2; }" };
const floats = (gang, length, value = 0) => DArray.filled(gang, length, value, { type: Float32Array });
const open = (gang, options = {}) => openDevices(gang, { select: ({ index }) => index === 0, ...options });
const alone = (body) => simulate(body, { locations: 1 });

testWithOpenCL("a chain of skeletons compiles once, uploads once, and downloads when the host reads", () =>
  alone(async (gang) => {
    using devices = open(gang);
    let a = floats(gang, 100);
    for (const amount of [1, 2.5, -0.25]) a = devices.map(a, { ...plus }, { args: [amount] });
    expect(devices.usage).toMatchObject({ compiled: 1, uploaded: 400, downloaded: 0 });
    expect(devices.plan(a).current).toBe("device");
    expect([await a.get(99), await a.fold(Math.max)]).toEqual([3.25, 3.25]);
    devices.mapInPlace(a, plus, { args: [1] });
    expect(devices.usage).toMatchObject({ compiled: 1, uploaded: 400, downloaded: 400 });
  }),
);

testWithOpenCL("no way of reading or writing on the host meets stale values", () =>
  sweep(
    async (gang) => {
      using devices = open(gang);
      const a = floats(gang, 6);
      const bump = () => devices.mapInPlace(a, plus, { args: [1] });
      expect(await bump().get(5)).toBe(1);
      await bump().set(0, 10);
      await gang.barrier();
      bump().mapInPlace((x) => 2 * x);
      expect(bump().local.at(-1)).toBe(7);
      if (a.isLocal(5)) bump().local[a.local.length - 1] = 0;
      else bump();
      await bump().zipInPlace(a.copy(), (x, y) => x + y);
      expect(await norm(bump(), { kind: "max" })).toBe(51);
      return [[...(await bump().allGather())], [...(await devices.map(a.fill(7), plus, { args: [1] }).allGather())]];
    },
    [
      [52, 20, 20, 20, 20, 4],
      [8, 8, 8, 8, 8, 8],
    ],
    { counts: [1, 3] },
  ),
);

testWithOpenCL("only halos leave the devices between stencil steps", () =>
  simulate(
    async (gang) => {
      using devices = open(gang);
      const m = DMatrix.generate(gang, 400, 50, (i) => i, { type: Float32Array });
      devices.upload(m);
      const before = devices.usage;
      await devices.mapStencilInPlace(m, mean, { steps: 40, radius: [1, 0] });
      const rowBytes = 50 * 4;
      expect(devices.usage.downloaded).toBeWithin(40 * rowBytes, 41 * rowBytes);
      expect(devices.usage.uploaded - before.uploaded).toBeLessThan(81 * rowBytes);
      // Only the second buffer stays, for the next stencil.
      expect(devices.usage.allocated).toBe(2 * before.allocated);
      await gang.barrier();
      expect(await m.get(200, 7)).toBe(200);
    },
    { locations: 2 },
  ),
);

testWithOpenCL("upload, download and free by hand lose nothing", () =>
  alone(async (gang) => {
    const devices = open(gang);
    const a = floats(gang, 10, 1);
    const state = () => [devices.plan(a).current, devices.usage.allocated];
    expect(state()).toEqual(["host", 0]);
    devices.upload(a, { allocateOnly: true });
    expect(state()).toEqual(["host", 40]);
    devices.upload(a);
    expect(state()).toEqual(["both", 40]);
    devices.download(devices.mapInPlace(a, plus, { args: [1] }));
    expect(state()).toEqual(["both", 40]);
    devices.free(devices.mapInPlace(a, plus, { args: [1] }));
    expect([...state(), a.getLocal(0)]).toEqual(["host", 0, 3]);

    devices.mapInPlace(a, plus, { args: [1] });
    open(gang).mapInPlace(a, plus, { args: [1] });
    devices.mapInPlace(a, plus, { args: [1] });
    devices.dispose();
    expect([a.getLocal(9), devices.usage.allocated]).toEqual([6, 0]);
    expect(() => devices.upload(a)).toThrow("used after dispose()");
  }),
);

testWithOpenCL("device memory goes with its container, disposed or collected", async () => {
  await sweep(
    async (gang) => {
      using devices = open(gang);
      const a = floats(gang, 30);
      devices.upload(a);
      a.dispose();
      await gang.fence();
      return devices.usage.allocated;
    },
    0,
    { counts: [1, 3] },
  );

  const usage = (
    await alone(async (gang) => {
      using devices = open(gang);
      for (let k = 0; k < 50; k++) devices.upload(floats(gang, 25));
      for (let tries = 0; tries < 20 && devices.usage.allocated > 1000; tries++) {
        Bun.gc(true);
        await Bun.sleep(1);
      }
      return devices.usage;
    })
  )[0];
  expect(usage.allocated).toBeLessThanOrEqual(1000);
});

testWithOpenCL("when memory is short, idle containers go back to the host", () =>
  alone(async (gang) => {
    using devices = open(gang, { memory: "1KB" });
    const chain = [floats(gang, 100)];
    for (let k = 0; k < 5; k++) chain.push(devices.map(chain[k], plus, { args: [1] }));
    expect(devices.usage.allocated).toBe(800);
    expect(chain.map((a) => a.getLocal(50))).toEqual([0, 1, 2, 3, 4, 5]);
  }),
);
