// Files and collections on real processes: bun program.ts FOLDER [fail]
import { spmd } from "paragang";
import { DArray, DMap, DMatrix, DNested, DVector } from "paragang/containers";
import { SharedFile } from "../../src/formats/output/shared-file";

const [folder, fail] = process.argv.slice(2);
const add = (a, b) => a + b;

const result = await spmd(async (gang) => {
  if (fail) {
    (await SharedFile.create(gang, `${folder}/never.txt`)).write("x".repeat(2 ** 21));
    if (gang.rank === 1) throw new Error("stopped on purpose");
    await gang.barrier();
  }
  const sums = [];
  const matrix = DMatrix.generate(gang, 300, 200, (i, j) => i - j / 4, { distribution: "column" });
  for (const name of ["a.npy", "a.mtx.gz", "a.csv"]) {
    await matrix.write(`${folder}/${name}`);
    const back = await DMatrix.read(gang, `${folder}/${name}`);
    sums.push(await back.reverse("rows").row(0).fold(add));
  }
  const accented = await DMatrix.read(gang, `${folder}/legacy.csv`);

  const vector = DVector.empty(gang);
  vector.add(gang.rank);
  await vector.flush();
  await vector.reverse().push(9);

  const map = DMap.empty(gang, { combine: add });
  for (const word of ["a", "b", "a"]) map.update([word, 1], 1);

  using nested = await DNested.generate(gang, 2, (team, index) => DArray.filled(team, 5, index + 1));
  return {
    sums,
    accented: await accented.fold(add),
    vector: [...(await vector.allGather())],
    counts: await map.allGather(),
    nested: await nested.collect((inner) => inner.fold(add)),
  };
});
console.log(JSON.stringify({ ...result, counts: result.counts.get(["a", 1]) }));
