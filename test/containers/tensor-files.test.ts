import { expect, test } from "bun:test";
import { DMatrix, DTensor } from "paragang/containers";
import { testNeeding } from "../support/needs";
import { runCommand } from "../support/processes";
import { scratch } from "../support/scratch";
import { sweep } from "../support/sweep";
import { count, elementsOf, failureOf } from "./distributions";
import { indicesOf, pattern, tensorDistributions } from "./tensors";

const PYTHON = "/usr/bin/python3";
const FIND_MODULE = "import importlib.util, sys; sys.exit(not importlib.util.find_spec(sys.argv[1]))";
const testWithModule = (module, debianPackage) =>
  testNeeding(debianPackage, Bun.which(PYTHON) && Bun.spawnSync([PYTHON, "-c", FIND_MODULE, module]).success);

async function python(script, ...args) {
  const { stdout, stderr, code } = await runCommand([PYTHON, "-c", script, ...args]);
  expect({ stderr, code }).toEqual({ stderr: "", code: 0 });
  return stdout;
}

const cellsOf = (shape) => indicesOf(shape).map((index) => pattern(...index));

test(".npy keeps a tensor's shape and elements, in any distribution", async () => {
  using folder = scratch();
  await sweep(
    async (gang) => {
      for (const shape of [[5], [4, 3, 5], [2, 0, 3]]) {
        const all = tensorDistributions(shape, gang.size);
        for (const [k, distribution] of all.entries()) {
          const path = folder.file(k % 2 ? "field.npy" : "field.npy.gz");
          await DTensor.generate(gang, shape, pattern, { distribution }).write(path);
          const read = await DTensor.read(gang, path, { distribution: all[(k + 1) % all.length] });
          expect([read.shape, await elementsOf(read)]).toEqual([shape, cellsOf(shape)]);
        }
      }
    },
    undefined,
    { counts: [4] },
  );
});

testWithModule("numpy", "python3-numpy")("NumPy's files are read in both orders, and it reads ours", async () => {
  using folder = scratch();
  const [rows, columns, ours] = ["rows.npy", "columns.npy", "ours.npy"].map((name) => folder.file(name));
  const shape = [2, 3, 4, 35];
  await sweep((gang) => DTensor.from(gang, shape, Int16Array.from(count(840))).write(ours), undefined, { counts: [3] });
  await python(
    `import sys, numpy as np
a = np.arange(840).reshape(2, 3, 4, 35)
assert np.array_equal(np.load(sys.argv[3]), a)
np.save(sys.argv[1], a.astype(">f4")); np.save(sys.argv[2], np.asfortranarray(a))`,
    rows,
    columns,
    ours,
  );
  await sweep(
    async (gang) => {
      for (const distribution of tensorDistributions(shape, gang.size)) {
        for (const path of [rows, columns])
          expect(await elementsOf(await DTensor.read(gang, path, { distribution }))).toEqual(count(840));
      }
    },
    undefined,
    { counts: [6] },
  );
});

testWithModule("vtkmodules", "python3-vtk9")("VTK's reader opens .vti files", async () => {
  using folder = scratch();
  const paths = count(4).map((k) => folder.file(`${k}.vti`));
  const name = `<p> & "θ's"`;
  await sweep(
    async (gang) => {
      const field = DTensor.generate(gang, [3, 4, 5], pattern, { distribution: "blocks" });
      await field.write(paths[0], { name, spacing: [0.5, 2, 3], origin: -1 });
      await DTensor.generate(gang, [2, 1, 2, 3], pattern, { type: Float16Array }).write(paths[1]);
      await DMatrix.generate(gang, 2, 3, pattern, { type: Uint8ClampedArray }).write(paths[2]);
      await DTensor.generate(gang, [3], (i) => BigInt(pattern(i)), { type: BigInt64Array }).write(paths[3]);
    },
    undefined,
    { counts: [4] },
  );
  const found = await python(
    `import json, sys
from vtkmodules.vtkIOXML import vtkXMLImageDataReader
def read(path):
    reader = vtkXMLImageDataReader(); reader.SetFileName(path); reader.Update()
    image = reader.GetOutput(); array = image.GetPointData().GetScalars() or image.GetPointData().GetVectors()
    values = [array.GetVariantValue(k).ToDouble() for k in range(array.GetNumberOfValues())]
    return [image.GetDimensions(), image.GetSpacing(), image.GetOrigin(), array.GetName(), array.GetNumberOfComponents(), values]
print(json.dumps([read(path) for path in sys.argv[1:]]))`,
    ...paths,
  );
  const plain = [[1, 1, 1], [0, 0, 0], "values"];
  expect(JSON.parse(found)).toEqual([
    [[5, 4, 3], [3, 2, 0.5], [-1, -1, -1], name, 1, cellsOf([3, 4, 5])],
    [[2, 1, 2], ...plain, 3, cellsOf([2, 1, 2, 3])],
    [[3, 2, 1], ...plain, 1, cellsOf([2, 3])],
    [[3, 1, 1], ...plain, 1, cellsOf([3])],
  ]);
});

test("what a format cannot hold is refused", async () => {
  using folder = scratch();
  const [npy, vti, csv] = ["a.npy", "a.vti", "a.csv"].map((name) => folder.file(name));
  const text = folder.file("text.csv", "1,2\n3,4\n5,6\n7,8\n");
  await sweep(
    async (gang) => {
      const a = DTensor.filled(gang, [2, 2, 2], 1);
      await a.write(npy);
      const cases = [
        [() => a.write(csv), ".csv holds two axes, but the tensor is 2 x 2 x 2"],
        [() => DTensor.filled(gang, [1, 1, 1, 1, 2], 0).write(vti), "up to three axes"],
        [() => a.map(String).write(vti), "a .vti file holds numbers"],
        [() => a.write(vti, { spacing: [1, 2] }), "spacing must be a finite number, or a list of 3"],
        [() => a.write(vti, { name: "a\0b" }), "without control characters"],
        [() => DMatrix.read(gang, npy), "read it with DTensor.read"],
        [() => DTensor.read(gang, text), "it is not a .npy file"],
      ];
      for (const [call, message] of cases) expect(await failureOf(call)).toContain(message);
    },
    undefined,
    { counts: [2] },
  );
  expect(await Bun.file(vti).exists()).toBe(false);
});
