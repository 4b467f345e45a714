import { expect, mock } from "bun:test";
import { DArray } from "paragang/containers";
import { simulate } from "paragang/testing";
import { Devices } from "../../src/device/devices";
import { discoverDevices } from "../../src/device/discovery";
import { Workspace } from "../../src/device/workspace";
import { testWithOpenCL } from "./needs";

const plus = { name: "plus", source: "float plus(float x, float amount) { return x + amount; }" };
const floats = (gang, length, value = 0) => DArray.filled(gang, length, value, { type: Float32Array });
const alone = (body) => simulate(body, { locations: 1 });

/** The first device, with some of its facts or its driver's calls replaced. */
function pretend(changes, warn = () => {}) {
  const [found] = discoverDevices();
  return new Devices(new Workspace([{ device: { ...found, ...changes(found) }, budget: 2 ** 30 }], warn), () => {});
}

const ALLOCATION_FAILURE = -4;

for (const failing of ["clCreateBuffer", "clEnqueueWriteBuffer", "clEnqueueNDRangeKernel"]) {
  testWithOpenCL(`idle containers make room when ${failing} finds less memory than the device reported`, () =>
    alone(async (gang) => {
      const room = failing === "clCreateBuffer" ? 800 : 1200;
      const refuse = (args) =>
        failing === "clCreateBuffer" ? args.at(-1).fill(ALLOCATION_FAILURE) && 0n : ALLOCATION_FAILURE;
      using devices = pretend(({ cl }) => ({
        cl: { ...cl, [failing]: (...args) => (devices.usage.allocated > room ? refuse(args) : cl[failing](...args)) },
      }));
      const results = [0, 1, 2, 3].map((k) => devices.map(floats(gang, 100, k), plus, { args: [1] }));
      expect(devices.plan(results[0]).current).toBe("host");
      expect(results.map((a) => a.getLocal(99))).toEqual([1, 2, 3, 4]);
    }),
  );
}

testWithOpenCL("__constant arguments past the device's limit are refused on a GPU, and warned of on a CPU", () =>
  alone(async (gang) => {
    const lookUp = { name: "f", source: "float f(float x, __constant float* table) { return table[16]; }" };
    const options = { args: [new Float32Array(17).fill(5)] };
    const small =
      (kind) =>
      ({ info }) => ({ info: { ...info, kind }, constants: { bytes: 64, count: 8 } });
    const warn = mock();
    using gpu = pretend(small("gpu"));
    using cpu = pretend(small("cpu"), warn);
    expect(() => gpu.map(floats(gang, 1), lookUp, options)).toThrow(
      /8 __constant arguments of up to 64 .*__global const/,
    );
    expect(cpu.map(floats(gang, 1), lookUp, options).getLocal(0)).toBe(5);
    expect(warn).toHaveBeenCalledTimes(1);
  }),
);
