import { expect, test } from "bun:test";
import { DArray } from "paragang/containers";
import {
  DeviceCompileError,
  DeviceMemoryError,
  listDevices,
  NoDoublePrecisionError,
  NoOpenCLError,
  openDevices,
} from "paragang/device";
import { simulate } from "paragang/testing";
import { Devices } from "../../src/device/devices";
import { discoverDevices } from "../../src/device/discovery";
import { parametersOf } from "../../src/device/signature";
import { Workspace } from "../../src/device/workspace";
import { withEnvironment } from "../kernels/dense/oracle";
import { runCommand } from "../support/processes";
import { scratch } from "../support/scratch";
import { testWithOpenCL, testWithPocl } from "./needs";

const f = (source) => ({ name: "f", source });
const floats = (gang, length) => DArray.generate(gang, length, (i) => i, { type: Float32Array });
const failureOf = (call) =>
  Promise.try(call).then(
    () => Promise.reject(new Error("the call did not fail")),
    (error) => error,
  );

testWithOpenCL("a compile error points at the user's own line", () =>
  simulate(
    async (gang) => {
      const devices = openDevices(gang);
      const body = "{\n  // The next line is the third.\n  return 2 * nonsense;\n}";
      for (const call of [
        () => devices.map(floats(gang, 4), f(`float f(float x) ${body}`)),
        () => devices.mapStencil(floats(gang, 4), f(`float f(Window w) ${body}`)),
      ]) {
        const error = await failureOf(call);
        expect(error).toBeInstanceOf(DeviceCompileError);
        expect(error.log).toMatch(/\bf:3:14.*nonsense/);
        expect(error.message).toContain("return 2 * nonsense;");
      }
      const unclosed = await failureOf(() =>
        devices.map(floats(gang, 4), f("float f(float x, int k { return x; }"), { args: [1] }),
      );
      expect(unclosed.log).toMatch(/\bf:1:/);
    },
    { locations: 1 },
  ),
);

test("without the library there is no device, and opening says what to install", () =>
  withEnvironment({ PARAGANG_OPENCL: "/nowhere/libOpenCL.so" }, async () => {
    expect(listDevices()).toEqual([]);
    const error = await failureOf(() => simulate(async (gang) => openDevices(gang).list, { locations: 2 }));
    expect(error).toBeInstanceOf(NoOpenCLError);
    expect(error.message).toContain("pocl-opencl-icd");
  }));

testWithPocl("a loader with no driver is no OpenCL either", async () => {
  using folder = scratch();
  const program = 'import { findOpenCL } from "./src/device/discovery"; console.log(findOpenCL().reason)';
  const { stdout } = await runCommand([process.execPath, "-e", program], { env: { OCL_ICD_VENDORS: folder.path } });
  expect(stdout).toContain("offers no device");
});

test("no other entry point loads the device code", async () => {
  const entries = ["", "/containers", "/linalg", "/skeletons", "/dataflow"].map(
    (entry) => `import "paragang${entry}";`,
  );
  const program = `${entries.join("")} console.log(Object.keys(require.cache).filter((path) => /src.(device|linalg).index|src.device/.test(path)).length)`;
  expect((await runCommand([process.execPath, "-e", program])).stdout.trim()).toBe("1");
});

testWithOpenCL("a device without double precision refuses doubles, in data or in source, and takes floats", () =>
  simulate(
    async (gang) => {
      const [found] = discoverDevices();
      const device = { ...found, info: { ...found.info, doublePrecision: false } };
      using devices = new Devices(new Workspace([{ device, budget: 1000 }]), () => {});
      const same = f("float f(float x) { return x; } // No double here.");
      expect(() => devices.map(DArray.filled(gang, 3, 0), same)).toThrow(NoDoublePrecisionError);
      expect(() => devices.map(floats(gang, 3), f("float f(double x) { return x; }"))).toThrow(NoDoublePrecisionError);
      expect([...devices.map(floats(gang, 3), same).local]).toEqual([0, 1, 2]);
    },
    { locations: 1 },
  ),
);

testWithOpenCL("one location's lack of memory, or read beyond the radius, fails all and changes nothing", () =>
  simulate(
    async (gang) => {
      const a = floats(gang, 200);
      const reach = f("float f(Window w, int i, int far) { return at(w, i == 150 ? far : 1); }");
      using small = openDevices(gang, { memory: gang.rank === 1 ? 150 : "1MB" });
      const shortage = await failureOf(() => small.mapStencilInPlace(a, reach, { indexed: true, args: [1] }));
      expect(shortage).toBeInstanceOf(DeviceMemoryError);
      using devices = openDevices(gang);
      const overreach = await failureOf(() =>
        devices.mapStencilInPlace(a, reach, { indexed: true, args: [2], steps: 5 }),
      );
      expect(overreach.message).toContain("f reads further than the radius 1");
      expect(await a.allGather()).toEqual(Float32Array.from({ length: 200 }, (_, i) => i));
    },
    { locations: 2 },
  ),
);

testWithOpenCL("bad arguments are refused before any kernel runs", () =>
  simulate(
    async (gang) => {
      using devices = openDevices(gang);
      const a = floats(gang, 8);
      const same = f("float f(float x) { return x; }");
      const taking = (parameter, value) => () =>
        devices.map(a, f(`float f(float x, ${parameter}) { return x; }`), { args: [value] });
      const whole = await a.redistribute("replicated");
      const refusals = [
        [() => devices.map(a, (x) => x), "must be { source, name }"],
        [() => devices.map(a, { ...same, name: "f(0); g" }), "is not a name"],
        [() => devices.map([1], same), "must be a DArray or a DMatrix"],
        [
          () =>
            devices.map(
              a.map((x) => x, { type: Uint8Array }),
              same,
            ),
          "got Uint8Array",
        ],
        [() => devices.map(a, same, { index: true }), 'unknown option "index"'],
        [() => devices.map(a, same, { args: 1 }), "args must be an array"],
        [
          () => devices.map(a, same, { indexed: true }),
          "f has 1 parameters, but would be called with (the element, the index)",
        ],
        [() => devices.map(a, same, { out: floats(gang, 9) }), "the shapes differ"],
        [() => devices.map(a, same, { out: whole }), "out is not distributed like the input"],
        [taking("int k", 0.5), "fits the type int; got 0.5"],
        [taking("unsigned char k", 256), "fits the type uchar"],
        [taking("float k", "1); evil("), "fits the type float"],
        [taking("__global const int* p", whole), "got elements of type float"],
        [taking("__global float* p", whole), "must be declared __global const"],
        [taking("__global const float* p", a), 'redistribute("replicated")'],
        [
          () =>
            devices.mapInPlace(whole, f("float f(float x, __global const float* p) { return x; }"), { args: [whole] }),
          "may not be passed as a pointer",
        ],
        [() => devices.fold(floats(gang, 0), same), "no initial value"],
        [() => devices.mapStencil(a, same, { radius: -1 }), "radius must be an integer"],
        [() => openDevices(gang, { select: () => false }), "accepts none of this host's devices"],
      ];
      for (const [call, message] of refusals) {
        const error = await failureOf(call);
        expect([error._tag, error.message]).toEqual(["ArgumentError", expect.stringContaining(message)]);
      }
    },
    { locations: 2 },
  ),
);

test("parameter types are read through comments, prototypes and aliases", () => {
  const source = `typedef float real;
    #define COUNT unsigned long
    real f(real x); // real f(int wrong) {
    real g(real x) { return f(x); }
    real f(const real x, /* a, b */ COUNT n,
           global const real *restrict weights) { return x; }`;
  const found = parametersOf(f(source)).map(({ type, space, isConst }) => [type, space, isConst]);
  expect(found).toEqual([
    ["float", undefined, true],
    ["ulong", undefined, false],
    ["float", "global", true],
  ]);
});
