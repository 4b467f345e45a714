// A matrix product with the dense kernel that the environment selects. Usage: product.ts ORDER
import { spmd } from "paragang";
import { DMatrix } from "paragang/containers";
import { multiply } from "paragang/linalg";
import { selectKernel } from "../../src/kernels/dense/select";
import { timeMedian } from "../harness/timing";

const order = Number(process.argv[2]);

const figures = await spmd(async (gang) => {
  const a = DMatrix.generate(gang, order, order, (i, j) => ((i * 31 + j * 17) % 101) / 101);
  const { seconds, result } = await timeMedian(() => multiply(a, a), { repeats: 3, before: () => gang.barrier() });
  const checksum = await result.mapFold(
    (x, i, j) => x * ((i + 2 * j) % 7),
    (x, y) => x + y,
  );
  return { seconds, checksum, kernel: selectKernel().name };
});
console.log(JSON.stringify(figures));
