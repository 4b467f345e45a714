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

/**
 * Before a pass, each line holds `done` interleaved sequences of `radix * groups` points that are still to be transformed.
 * The pass splits each into `radix` sequences of `groups` points.
 */
export interface Stage {
  readonly radix: number;
  readonly groups: number;
  readonly done: number;
  /** The twiddle factors: one for each result of each group. Unless the radix is 1, group 0 and result 0 ignore theirs. */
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

/** How a language declares a number, reads or writes one in an array, and moves an index on. */
interface Dialect {
  readonly number: string;
  readonly integer: string;
  readonly element: (array: string, index: string) => string;
  readonly advance: (index: string, gap: string) => string;
}

/**
 * One butterfly, from index `x` to index `y`. Its results are multiplied by the group's factors if it is `turned`, and
 * otherwise by `scale`. Every load comes before the first store, so a stage of one group may work in place.
 */
function butterflyText(radix: number, turned: boolean, { number, integer, element, advance }: Dialect): string {
  const statements = [`${integer} from = x, to = y;`];
  const define = (expression: string) => {
    const name = `v${statements.length}`;
    statements.push(`${number} ${name} = ${expression};`);
    return name;
  };
  const inputs = Array.from({ length: radix }, (): Point => {
    const point: Point = [define(element("xRe", "from")), define(element("xIm", "from"))];
    statements.push(advance("from", "xGap"));
    return point;
  });
  for (const [k, [re, im]] of butterfly(inputs, define).entries()) {
    const [a, b] = [`factors[f + ${2 * k}]`, `factors[f + ${2 * k + 1}]`];
    let result: Point = [re, im];
    if (!turned) result = [`scale * ${re}`, `scale * ${im}`];
    else if (k > 0 || radix === 1)
      result = [define(`${re} * ${a} - ${im} * ${b}`), define(`${re} * ${b} + ${im} * ${a}`)];
    statements.push(`${element("yRe", "to")} = ${result[0]}; ${element("yIm", "to")} = ${result[1]};`);
    statements.push(advance("to", "yGap"));
  }
  return statements.join("\n");
}

/** The loops over the lines from `first` up to `last`, which take `lanes` of them at a time. */
function loopText(radix: number, dialect: Dialect, first: string, last: string, lanes: string): string {
  const { integer } = dialect;
  const overGroups = (start: number, end: string, turned: boolean) => `
for (${integer} group = ${start}; group < ${end}; group++) for (${integer} k = 0; k < done; k++) {
  ${integer} xRow = xAt + (k + done * group) * xStep, yRow = yAt + (k + done * group * ${radix}) * yStep;
  ${integer} f = group * ${2 * radix};
  for (${integer} x = xRow + ${first}, y = yRow + ${first}; x < xRow + ${last}; x += ${lanes}, y += ${lanes}) {
    ${butterflyText(radix, turned, dialect)}
  }
}`;
  const loops = radix === 1 ? overGroups(0, "groups", true) : overGroups(0, "1", false) + overGroups(1, "groups", true);
  return `if (${first} < ${last}) { ${integer} xGap = done * groups * xStep, yGap = done * yStep; ${loops} }`;
}

const inC = (number: string): Dialect => ({
  number,
  integer: "long",
  element: (array, index) => `*(${number} *)(${array} + ${index})`,
  // The empty asm hides the index from the compiler, which would otherwise keep every address on the stack.
  advance: (index, gap) => `${index} += ${gap}; __asm__("" : "+r"(${index}));`,
});

const IN_JAVASCRIPT: Dialect = {
  number: "const",
  integer: "let",
  element: (array, index) => `${array}[${index}]`,
  advance: (index, gap) => `${index} += ${gap};`,
};

function compiledLoop(radix: number): Loop | undefined {
  const parameters = Object.entries(PARAMETERS).map(([name, type]) => `${C_TYPES[type]} ${name}`);
  const source = `#if defined(__AVX512F__)
#define LANES 8
#elif defined(__AVX__)
#define LANES 4
#else
#define LANES 2
#endif
typedef double vector __attribute__((vector_size(8 * LANES), aligned(8)));
void pass(${parameters}) {
  long inVectors = width - width % LANES;
  ${loopText(radix, inC("vector"), "0", "inVectors", "LANES")}
  ${loopText(radix, inC("double"), "inVectors", "width", "1")}
}`;
  const symbols = { pass: { args: Object.values(PARAMETERS) } };
  return compileLibrary(source, symbols, { fusedMultiplyAdd: true, quiet: true })?.pass as Loop | undefined;
}

const javaScriptLoop = (radix: number) =>
  new Function(...Object.keys(PARAMETERS), loopText(radix, IN_JAVASCRIPT, "0", "width", "1")) as Loop;

// Compiled code, not runtime state: simulated locations may share it.
const loops = new Map<string, Loop>();

/** A stage of radix 1 transforms nothing: it multiplies each point by its factor. */
export function passOf({ radix, groups, done, factors }: Stage): Pass {
  const loop = loops.getOrInsertComputed(
    `${compilerSetting()} ${radix}`,
    () => compiledLoop(radix) ?? javaScriptLoop(radix),
  );
  return (x, y, width, scale) => {
    // If the strips have no gaps between rows, a line's interleaved sequences can be taken as further lines side by side.
    // That fills the vectors even when there is only one line.
    const joined = x.step === width && y.step === width ? done : 1;
    const xStep = x.step * joined;
    const yStep = y.step * joined;
    loop(x.re, x.im, x.at, xStep, y.re, y.im, y.at, yStep, groups, done / joined, width * joined, factors, scale);
  };
}
