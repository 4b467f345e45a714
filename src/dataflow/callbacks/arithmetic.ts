import { type Batch, isNumbers, numberBlock } from "../../formats/columns";

type Loop = (a: Float64Array, b: Float64Array, results: Float64Array) => void;

const LOOPS: Record<string, Loop> = {
  "+": (a, b, results) => {
    for (let i = 0; i < a.length; i++) results[i] = a[i]! + b[i]!;
  },
  "-": (a, b, results) => {
    for (let i = 0; i < a.length; i++) results[i] = a[i]! - b[i]!;
  },
  "*": (a, b, results) => {
    for (let i = 0; i < a.length; i++) results[i] = a[i]! * b[i]!;
  },
  "/": (a, b, results) => {
    for (let i = 0; i < a.length; i++) results[i] = a[i]! / b[i]!;
  },
};

export const isArithmetic = (operator: string): boolean => Object.hasOwn(LOOPS, operator);

/** An operator on two columns. Undefined unless both hold numbers, as it means something else for other values. */
export function calculate(operator: string, a: Batch | undefined, b: Batch | undefined): Batch | undefined {
  if (a === undefined || b === undefined || !isNumbers(a) || !isNumbers(b)) return undefined;
  const results = new Float64Array(a.length);
  LOOPS[operator]!(a.values, b.values, results);
  return numberBlock(results);
}
