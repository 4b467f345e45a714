import { expect, test } from "bun:test";
import { DMatrix } from "paragang/containers";
import { openDevices } from "paragang/device";
import { simulate } from "paragang/testing";
import { staysWithin } from "../../src/device/static-reach";
import { testWithOpenCL } from "./needs";

const blend = {
  name: "blend",
  source: "int blend(Window w, int own) { return at(w, -1, 1) - 2 * at(w, 1, -1) + own; }",
};
const start = (i, j) => (31 * i + 17 * j) % 103;
const alone = (body) => simulate(body, { locations: 1 });

testWithOpenCL("rows that no work group divides are right, also when the function reads the output", () =>
  alone(async (gang) => {
    using devices = openDevices(gang);
    for (const cols of [257, 258, 259, 700, 2000]) {
      const [a, out] = [0, 1].map(() => DMatrix.generate(gang, 5, cols, start, { type: Int32Array }));
      const expected = await a.mapStencil((at) => at(-1, 1) - 2 * at(1, -1) + at(0, 0), { type: Int32Array });
      expect((await devices.mapStencil(a, blend, { args: [a] })).local).toEqual(expected.local);
      expect((await devices.mapStencil(a, blend, { args: [out], out })).local).toEqual(expected.local);
    }
  }),
);

testWithOpenCL("a stencil in place keeps its second buffer until the room is needed", () =>
  alone(async (gang) => {
    const bytes = 4 * 5 * 700;
    using devices = openDevices(gang, { memory: 2 * bytes + 100 });
    const [a, b, expected] = [0, 1, 2].map(() => DMatrix.generate(gang, 5, 700, start, { type: Int32Array }));
    for (let call = 0; call < 2; call++) {
      await devices.mapStencilInPlace(a, blend, { args: [a], steps: 3 });
      expect(devices.usage.allocated).toBe(2 * bytes);
    }
    devices.upload(b);
    expect(devices.plan(a).current).toBe("device");
    await expected.mapStencilInPlace((at) => at(-1, 1) - 2 * at(1, -1) + at(0, 0), { steps: 6 });
    expect(a.local).toEqual(expected.local);
    await devices.mapStencilInPlace(a, blend, { args: [a] });
    devices.free(a);
    expect(devices.usage.allocated).toBe(0);
  }),
);

test("only plain offsets within the radius spare a stencil its check", () => {
  const proves = (body) => staysWithin(`int f(Window w, int k) { ${body} }`, { rows: 1, cols: 2 });
  expect(["return at(w, -1, 2) + at (w,0,0); // at(w, 9, 9)", "return at(w, -2);"].map(proves)).toEqual([true, true]);
  const unproven = [
    "at(w, 2, 0)",
    "at(w, 0, -3)",
    "at(w, 0, k)",
    "at(w, 0, 1 + 2)",
    "(at)(w, 0, 5)",
    "a\\\nt(w, 0, 5)",
  ];
  for (const read of unproven) expect(proves(`return at(w, 0, 0) + ${read};`)).toBe(false);
  expect(proves("\n#define FAR(a, b) a##b(w, 0, 5)\nreturn FAR(a, t);")).toBe(false);
});
