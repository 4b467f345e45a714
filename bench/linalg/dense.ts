// Times one operation: bun dense.ts multiply|cholesky|cholesky-in-place N WARMUPS REPEATS [BLOCK]
// Without BLOCK, in the default distribution.
import { spmd } from "paragang";
import { DMatrix } from "paragang/containers";
import { cholesky, multiply } from "paragang/linalg";
import { blockCyclic2d, gridShape } from "paragang/partition";
import { findBlas } from "../../src/kernels/dense/select";
import { timeMedian } from "../harness/timing";
import { left, right, weight } from "./problem";

const operation = process.argv[2];
const [n, warmups, repeats, block] = process.argv.slice(3).map(Number);

const report = await spmd(async (gang) => {
  const distribution = block ? blockCyclic2d(n, n, { grid: gridShape(gang.size), block: [block, block] }) : "row";
  const a = DMatrix.generate(gang, n, n, (i, j) => left(i, j, n), { distribution });
  const b = DMatrix.generate(gang, n, n, right, { distribution });
  const calls = {
    multiply: () => multiply(a, b),
    cholesky: () => cholesky(a),
    "cholesky-in-place": () => cholesky(b, { out: b, checkSymmetry: false }),
  };
  const before = () => {
    if (operation === "cholesky-in-place") b.local.set(a.local);
    return gang.barrier();
  };
  const call = async () => {
    const result = await calls[operation]();
    await gang.barrier();
    return result;
  };
  const { seconds, first, result } = await timeMedian(call, { repeats, warmups, before });
  const weighted = result.mapInPlace((value, i, j) => value * weight(i, j));
  const checksum = await weighted.fold((x, y) => x + y, 0, { commutative: true });
  return { seconds, first, checksum, blas: findBlas().description };
});

console.log(JSON.stringify(report));
