import { spmd } from "paragang";
import { DArray, DMatrix } from "paragang/containers";

await spmd(async (gang) => {
  const a = DArray.generate(gang, 1e6, (i) => i, { type: Float64Array });
  a.mapInPlace((x) => x * 2);
  const sum = await a.map((x) => x + 1).fold((x, y) => x + y, 0);
  const all = await (await a.redistribute("cyclic")).allGather();
  const m = DMatrix.generate(gang, 300, 200, (i, j) => i + j, { type: Float64Array, distribution: "rectangle" });
  const blurred = await m.mapStencil((at) => (at(0, -1) + at(0, 1)) / 2, { radius: 1, padding: "nearest" });
  await m.mapStencilInPlace((at) => at(-1, -1), { padding: "wrap", steps: 10 });
  const ordered = all.every((x, i) => x === 2 * i);
  gang.print(JSON.stringify([sum, ordered, await blurred.get(0, 0), await m.get(299, 5)]));

  await DArray.from(gang, ["a", "b\n", "c"]).show({ label: "words" });
  await DMatrix.generate(gang, 5, 5, (i, j) => i * 25 + j, { distribution: "column" }).show({ limit: 3 });
  await DArray.generate(gang, 4, (i) => i, { distribution: "cyclic" }).show({ parts: true });
});
