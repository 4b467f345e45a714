import { expect } from "bun:test";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { openCheckpoints } from "paragang/checkpoint";
import { DMatrix } from "paragang/containers";
import { Dataset } from "paragang/dataflow";
import { simulate } from "paragang/testing";
import { projectRoot, testNeeding } from "../support/needs";
import { runCommand } from "../support/processes";
import { scratch } from "../support/scratch";

const PYTHON = Bun.which("/usr/bin/python3");
const FIND = "import importlib.util as u; assert u.find_spec('numpy') and u.find_spec('cbor2')";
const testWithPython = testNeeding(
  "python3-numpy and python3-cbor2",
  PYTHON && Bun.spawnSync([PYTHON, "-c", FIND]).success,
);

const FURTHER = `
import zlib
print(plate[2].tolist(), plate.dtype, column(folder, parts["rows"]["items"]))
print(state["odd"], state["when"].isoformat(), state["set"], state["twice"][0] is state["twice"][1])
for piece in parts["plate"]["values"]["pieces"] + parts["rows"]["items"]["pieces"]:
    with open(folder / piece["file"], "rb") as file:
        assert all(zlib.crc32(file.read(size)) == crc for _, size, crc in piece["blocks"])
whole = (folder / "manifest.cbor").read_bytes()
assert zlib.crc32(whole[:-5]).to_bytes(4, "big") == list(items(folder / "manifest.cbor"))[1]
`;

testWithPython("the manual's Python program reads a checkpoint", async () => {
  using folder = scratch();
  const program = async (gang) => {
    const shared = [1];
    await (await openCheckpoints(gang, folder.file("run-1"))).save({
      step: 12,
      plate: DMatrix.generate(gang, 3, 4, (i, j) => 10 * i + j, { type: Float32Array, distribution: "column" }),
      rows: Dataset.from(gang, [0.5, { name: "é" }, [null, true]]),
      odd: [-0, 2n ** 70n, -3n],
      when: new Date("2020-02-03T04:05:06.5Z"),
      set: new Set([7]),
      twice: [shared, shared],
    });
  };
  await simulate(program, { locations: 3 });
  const manual = /```python\n([\s\S]*?)```/.exec(readFileSync(join(projectRoot, "docs/checkpoints.md"), "utf8"))[1];
  const { stdout, stderr } = await runCommand([PYTHON, "-c", manual + FURTHER], { cwd: folder.path });
  expect([stderr, ...stdout.trimEnd().split("\n")]).toEqual([
    "",
    "12 (3, 4) 138.0",
    "[20.0, 21.0, 22.0, 23.0] float32 [0.5, {'name': 'é'}, [None, True]]",
    "[-0.0, 1180591620717411303424, -3] 2020-02-03T04:05:06.500000+00:00 {7} True",
  ]);
});
