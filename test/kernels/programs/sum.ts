// Prints a kernel's result before and after a captured value changes.
import { kernel } from "paragang/kernel";

const LIMIT = 10;
const weights = Float64Array.of(1, 2, 3);
let bonus = 1;

function clamp(value: number): number {
  if (value > LIMIT) return LIMIT;
  return value;
}

const sum = kernel(
  (values: Int32Array) => {
    let total = 0;
    for (let index = 0; index < values.length; index++) {
      if (values[index] < 0) continue;
      if (index % 2 === 0) total += bonus;
      total += clamp(values[index]) * weights[index % weights.length];
    }
    while (true) {
      total *= 3;
      if (total > 100) return total;
    }
  },
  { uses: () => [LIMIT, weights, bonus, clamp] },
);

const values = Int32Array.of(3, -1, 50, 8);
const before = sum(values);
bonus = 2;
console.log(`${before} ${sum(values)}`);
