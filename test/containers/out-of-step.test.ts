import { expect, test } from "bun:test";
import { DArray, DMatrix, DVector } from "paragang/containers";
import { simulate } from "paragang/testing";
import { sweep } from "../support/sweep";

const add = (a, b) => a + b;
const ramp = (gang) => DArray.generate(gang, 6, (i) => i);

test("a call in flight outlives the dispose of its container", () =>
  sweep(
    async (gang) => {
      const a = ramp(gang);
      const pending = [a.fold(add), a.slice(4).allGather()];
      a.dispose();
      const [sum, tail] = await Promise.all(pending);
      expect(() => a.local).toThrow("after dispose()");
      return [sum, ...tail];
    },
    [15, 4, 5],
  ));

test("a forgotten await is refused, and the call in flight is unharmed", () =>
  sweep(
    async (gang) => {
      const a = ramp(gang);
      const sum = a.fold(add);
      expect(() => a.fill(0)).toThrow("fill: fold is still reading this container; await that call first");
      expect(() => a.slice(1).mapInPlace(() => 0)).toThrow("fold is still reading");
      const total = await sum;

      const shift = a.mapStencilInPlace((at) => at(1));
      const early = a.allGather().catch((error) => error.message);
      await shift;
      expect(await early).toContain("mapStencilInPlace is still changing");

      const v = DVector.copyOf(a);
      const pushes = await Promise.allSettled([v.push(7), v.push(8)]);
      return [total, pushes.map(({ status }) => status), ...(await v.allGather())];
    },
    [15, ["fulfilled", "rejected"], 1, 2, 3, 4, 5, 5, 7],
  ));

test("separate views of one container may change at once", () =>
  sweep(
    async (gang) => {
      const a = ramp(gang);
      await Promise.all([a.slice(0, 3), a.slice(3)].map((half) => half.mapStencilInPlace((at) => at(1))));
      return [...(await a.allGather())];
    },
    [1, 2, 2, 4, 5, 5],
  ));

test.each([
  ["fold two containers of one shape", (gang, a) => (gang.rank === 0 ? a : ramp(gang))],
  ["fold what only one of them has filled", (gang, a) => (gang.rank === 0 ? a.fill(1) : a)],
])("locations that %s are told so", async (_, choose) => {
  const job = simulate((gang) => choose(gang, ramp(gang)).fold(add), { locations: 2 });
  await expect(job).rejects.toThrow("on different containers, or after an earlier call");
});

test("console.log shows a container in one line", async () => {
  const [text] = await simulate(async (gang) => Bun.inspect(DMatrix.filled(gang, 4, 3, 0)), { locations: 2 });
  expect(text).toBe("DMatrix(4 x 3, 6 on rank 0; await show() prints the elements)");
});
