/** One pass of Stockham's algorithm over many lines at once, written for each radix as C or else as JavaScript. */
import { compileLibrary, compilerSetting } from "../compile/library";
import { butterfly, type Point } from "./butterfly";

export interface ComplexArray {
  readonly re: Float64Array;
  readonly im: Float64Array;
}

/** Lines that lie side by side: point `k` of line `j` is at `at + k * step + j`. */
export interface Strip extends ComplexArray {
  readonly at: number;
  readonly step: number;
}

/** A pass finds `done` interleaved transforms of `radix * groups` points in each line, and leaves `radix * done` of `groups`. */
export interface Stage {
  readonly radix: number;
  readonly groups: number;
  readonly done: number;
  /** A complex factor for each result of each group. Above radix 1, those of the first group and result are taken as 1. */
  readonly factors: Float64Array;
}

/** Runs a stage on `width` lines. Only a stage of one group may have a `scale` other than 1. */
export type Pass = (from: Strip, to: Strip, width: number, scale: number) => void;

const PARAMETERS = {
  xRe: "ptr",
  xIm: "ptr",
  xAt: "i32",
  xStep: "i32",
  yRe: "ptr",
  yIm: "ptr",
  yAt: "i32",
  yStep: "i32",
  groups: "i32",
  done: "i32",
  width: "i32",
  factors: "ptr",
  scale: "f64",
} as const;
const C_TYPES = { ptr: "double *", i32: "int", f64: "double" };

type Loop = (...args: (Float64Array | number)[]) => void;

/** Every load comes before the first store, so a stage of one group may work in place. */
function butterflyText(radix: number, declare: string, element: (array: string, index: string) => string): string {
  const statements: string[] = [];
  const define = (expression: string) => {
    const name = `v${statements.length}`;
    statements.push(`${declare} ${name} = ${expression};`);
    return name;
  };
  const load = (array: string, k: number) => define(element(array, `x + ${k} * xGap`));
  const inputs = Array.from({ length: radix }, (_, k): Point => [load("xRe", k), load("xIm", k)]);
  const results = butterfly(inputs, define);
  const store = (k: number, re: string, im: string) =>
    `${element("yRe", `y + ${k} * yGap`)} = ${re}; ${element("yIm", `y + ${k} * yGap`)} = ${im};`;
  const scaled = results.map(([re, im], k) => store(k, `scale * ${re}`, `scale * ${im}`));
  const turned = results.map(([re, im], k) => {
    if (k === 0 && radix > 1) return store(k, re, im);
    const [a, b] = [`factors[f + ${2 * k}]`, `factors[f + ${2 * k + 1}]`];
    return `{ ${declare} re = ${re} * ${a} - ${im} * ${b}, im = ${re} * ${b} + ${im} * ${a}; ${store(k, "re", "im")} }`;
  });
  const stores = radix === 1 ? turned : ["if (group == 0) {", ...scaled, "} else {", ...turned, "}"];
  return [...statements, ...stores].join("\n");
}

const loopText = (radix: number, integer: string, acrossLines: string) => `
${integer} xGap = done * groups * xStep, yGap = done * yStep;
for (${integer} group = 0; group < groups; group++) for (${integer} k = 0; k < done; k++) {
  ${integer} x = xAt + (k + done * group) * xStep, y = yAt + (k + done * group * ${radix}) * yStep;
  ${integer} end = x + width, f = group * ${2 * radix};
  ${acrossLines}
}`;

function compiledLoop(radix: number): Loop | undefined {
  const inC = (type: string) => butterflyText(radix, type, (array, index) => `*(${type} *)(${array} + ${index})`);
  const parameters = Object.entries(PARAMETERS).map(([name, type]) => `${C_TYPES[type]} ${name}`);
  const acrossLines = `for (; x + LANES <= end; x += LANES, y += LANES) { ${inC("vector")} }
for (; x < end; x++, y++) { ${inC("double")} }`;
  const source = `#if defined(__AVX512F__)
#define LANES 8
#elif defined(__AVX__)
#define LANES 4
#else
#define LANES 2
#endif
typedef double vector __attribute__((vector_size(8 * LANES), aligned(8)));
void pass(${parameters}) { ${loopText(radix, "long", acrossLines)} }`;
  const symbols = { pass: { args: Object.values(PARAMETERS) } };
  return compileLibrary(source, symbols, { fusedMultiplyAdd: true, quiet: true })?.pass as Loop | undefined;
}

function javaScriptLoop(radix: number): Loop {
  const body = butterflyText(radix, "const", (array, index) => `${array}[${index}]`);
  return new Function(
    ...Object.keys(PARAMETERS),
    loopText(radix, "let", `for (; x < end; x++, y++) { ${body} }`),
  ) as Loop;
}

// Compiled code, not runtime state: simulated locations may share it.
const loops = new Map<string, Loop>();

/** Radix 1 only multiplies each point by its factor. */
export function passOf({ radix, groups, done, factors }: Stage): Pass {
  const loop = loops.getOrInsertComputed(
    `${compilerSetting()} ${radix}`,
    () => compiledLoop(radix) ?? javaScriptLoop(radix),
  );
  return (x, y, width, scale) => {
    // Where no gap parts the rows, the transforms within a line count as more lines. So even one line fills vectors.
    const joined = x.step === width && y.step === width ? done : 1;
    const [xStep, yStep] = [x.step * joined, y.step * joined];
    loop(x.re, x.im, x.at, xStep, y.re, y.im, y.at, yStep, groups, done / joined, width * joined, factors, scale);
  };
}
