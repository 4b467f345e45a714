import { spmd } from "paragang";
import { DArray } from "paragang/containers";
import { kernel } from "paragang/kernel";

const square = kernel((i: number) => i * i);
const add = kernel((a: number, b: number) => a + b);

console.log(String(await spmd((gang) => DArray.generate(gang, 100, square).fold(add))));
