import { expect, test } from "bun:test";
import { DTensor } from "paragang/containers";
import { fft } from "paragang/fft";
import { testNeeding } from "../support/needs";
import { runCommand, runProgram, testWithMpi } from "../support/processes";
import { scratch } from "../support/scratch";
import { sweep } from "../support/sweep";
import { errorOf } from "./oracle";

async function expectAllRight(options) {
  expect(await runProgram("test/fft/programs/lengths.ts", options)).toMatchObject({ stdout: "wrong: []\n", code: 0 });
}

test("every compiled radix equals the definition on real processes", () => expectAllRight({ locations: 3 }), 60_000);

testWithMpi()("the same under MPI", () => expectAllRight({ mpi: "openmpi" }), 60_000);

const PYTHON = "/usr/bin/python3";
const hasNumPy = Bun.which(PYTHON) && Bun.spawnSync([PYTHON, "-c", "import numpy"]).success;
const CASES = [
  [[100003], [0]],
  [[2 ** 18], [0]],
  [[3, 30030], [1]],
  [
    [1009, 90],
    [0, 1],
  ],
  [
    [60, 49, 97],
    [0, 1, 2],
  ],
  [
    [6, 22, 5, 26],
    [1, 3],
  ],
];
const SCRIPT = `import json, sys, numpy
random = numpy.random.default_rng(1)
for k, (shape, axes) in enumerate(json.loads(sys.argv[2])):
    x = random.normal(size=shape) + 1j * random.normal(size=shape)
    for name, z in dict(input=x, forward=numpy.fft.fftn(x, axes=axes), inverse=numpy.fft.ifftn(x, axes=axes)).items():
        for part, values in dict(re=z.real, im=z.imag).items():
            numpy.save(f"{sys.argv[1]}{k}-{name}-{part}.npy", numpy.ascontiguousarray(values))`;

testNeeding("python3-numpy", hasNumPy)(
  "large transforms equal NumPy's",
  async () => {
    using folder = scratch();
    const stem = folder.file("case");
    expect(await runCommand([PYTHON, "-c", SCRIPT, stem, JSON.stringify(CASES)])).toMatchObject({ code: 0 });
    const compare = async (gang) => {
      for (const [k, [, axes]] of CASES.entries()) {
        const read = (name, part) => DTensor.read(gang, `${stem}${k}-${name}-${part}.npy`);
        const input = { re: await read("input", "re"), im: await read("input", "im") };
        for (const name of ["forward", "inverse"]) {
          const wanted = [await (await read(name, "re")).allGather(), await (await read(name, "im")).allGather()];
          expect(await errorOf(await fft(input, { axes, inverse: name === "inverse" }), wanted)).toBeLessThan(1e-14);
        }
      }
    };
    await sweep(compare, undefined, { counts: [1, 3] });
  },
  60_000,
);
