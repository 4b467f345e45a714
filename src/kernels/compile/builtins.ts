/** Functions of `Math` that the C library computes, which may differ from JavaScript's in the last bits. */
export const LIBRARY_FUNCTIONS = [
  ...["exp", "expm1", "log", "log1p", "log2", "log10", "cbrt"],
  ...["sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh", "asinh", "acosh", "atanh"],
];

const EXACT_FUNCTIONS = ["abs", "floor", "ceil", "trunc", "round", "sign", "sqrt", "fround", "clz32"];

/** The global functions that a kernel may call, each with its operation and argument count (undefined: any). */
export const FUNCTIONS = new Map<string, readonly [operation: string, count: number | undefined]>([
  ...[...EXACT_FUNCTIONS, ...LIBRARY_FUNCTIONS].map((name) => [`Math.${name}`, [name, 1]] as const),
  ...["atan2", "imul"].map((name) => [`Math.${name}`, [name, 2]] as const),
  ...["min", "max", "hypot"].map((name) => [`Math.${name}`, [name, undefined]] as const),
  ...["isNaN", "isFinite", "isInteger"].map((name) => [`Number.${name}`, [name, 1]] as const),
  ...["isNaN", "isFinite"].map((name) => [name, [name, 1]] as const),
  ["Math.pow", ["**", 2]],
  ["Number", ["copy", 1]],
]);

function constantsOf(name: string, holder: object): [string, number][] {
  const entries = Object.getOwnPropertyNames(holder).map((key) => [key, Reflect.get(holder, key)] as const);
  return entries
    .filter(([key, value]) => typeof value === "number" && key !== "length")
    .map(([key, value]) => [`${name}.${key}`, value]);
}

export const CONSTANTS = new Map<string, number>([
  ...constantsOf("Math", Math),
  ...constantsOf("Number", Number),
  ["Infinity", Number.POSITIVE_INFINITY],
  ["NaN", Number.NaN],
]);

/** The name of a function that was taken out of `Math`, as in `const { exp } = Math`. */
export function builtinName(f: { name: string }): string | undefined {
  return Reflect.get(Math, f.name) === f && FUNCTIONS.has(`Math.${f.name}`) ? `Math.${f.name}` : undefined;
}
