import type { Elements, Sink } from "../elements";
import { instantiate } from "../instantiate";
import { remembered } from "../remembered";

/** Computes one element from a function for each input, which reads its neighbours, and then from its index. */
export type StencilFunction = (...args: never[]) => unknown;

/** What stays the same for all the rows of a call. */
export interface LoopConstants {
  readonly inputs: number;
  /** One for each offset that the callback gives. */
  readonly radius: readonly number[];
  /** The windows' strides along all axes but the last. Where one is zero, it is read from each `Row`, a third more slowly. */
  readonly fixedStrides: readonly number[];
  /** From a cell of the row to the next, in the windows and in the results. */
  readonly step: number;
  readonly resultStep: number;
  /** Whether the last index may pass 31 bits. */
  readonly wide: boolean;
}

/** Cells of one row. Their neighbours all lie inside the windows, which have fewer than 2^31 elements. */
export interface Row {
  from: number;
  to: number;
  count: number;
  /** The global index of the first cell. */
  readonly index: number[];
  readonly strides: number[];
}

/** Makes the error for a read at these offsets. */
export type Refusal = (...offsets: unknown[]) => Error;

/** Prepares the sink for a result that is no number, and returns its array. */
export type Admit = (sink: Sink<unknown>, value: unknown) => Elements<unknown>;

interface Readers {
  /** A cell lies `ahead` places further on in the other inputs' windows than in the first's. */
  open(windows: readonly Elements<unknown>[], ahead: number, refusal: Refusal): void;
}

type RowLoop = (sink: Sink<unknown>, f: StencilFunction, readers: Readers, admit: Admit, row: Row) => void;

const names = (prefix: string, count: number) => Array.from({ length: count }, (_, k) => `${prefix}${k}`);

/**
 * The source of the `at` functions. Once the engine inlines one, `at(-1, 0)` loses its checks and becomes one load. It
 * inlines only if the callback always gets the same function, so all loops of one callback share their readers. With an
 * `at` for each loop, a stencil took twenty times as long. `moveTo` sets the strides again for every cell, which lets
 * the engine see that they are constants.
 */
function readersText(axes: number, inputs: number): string {
  const offsets = names("d", axes);
  const strides = names("s", axes - 1);
  const checks = offsets.map(
    (d, axis) => `if (!((${d} | 0) === ${d} && ${d} <= r${axis} && ${d} >= -r${axis})) throw refuse(${offsets});`,
  );
  const terms = offsets.map((d, axis) => (axis < axes - 1 ? `Math.imul(${d}, s${axis})` : d));
  const cell = terms.reduce((sum, term) => `((${sum} + ${term}) | 0)`, "centre");
  return `(radius) => {
    const [${names("r", axes)}] = radius;
    let ${["centre", "ahead", ...strides].map((name) => `${name} = 0`)}, refuse, ${names("cells", inputs)};
    return {
      ${names("at", inputs).map((at, k) => `${at}: (${offsets}) => { ${checks.join(" ")} return cells${k}[${k === 0 ? cell : `(${cell} + ahead) | 0`}]; }`)},
      open(windows, places, refusal) { ${names("cells", inputs).map((cells, k) => `${cells} = windows[${k}]`)}; ahead = places | 0; refuse = refusal; },
      moveTo(${["cell", ...names("t", axes - 1)]}) { centre = cell | 0; ${strides.map((s, axis) => `${s} = t${axis} | 0`)}; },
    };
  }`;
}

/**
 * The first one to four cells of a row go singly, and the rest by fours. The engine stops optimising the call site at
 * which it first meets a new closure of the callback (8 ns a call), so that site must not be in the main loop.
 */
function loopText(axes: number, inputs: number): string {
  const strides = names("s", axes - 1);
  const outer = names("i", axes - 1);
  const readers = names("at", inputs);
  const advance = (name: string, cells: number) => (cells === 0 ? name : `after(${name}, ${cells} * step)`);
  const compute = (cell: number) => `
    moveTo(${[`(from + ${cell} * step) | 0`, ...strides]});
    const v${cell} = f(${[...readers, ...outer, advance("last", cell)]});`;
  const group = (cells: number[]) => `
    ${cells.map(compute).join("")}
    ${cells.map((cell) => `if (typeof v${cell} !== "number") out = admit(sink, v${cell});`).join("\n")}
    ${cells.map((cell) => `out[(to + ${cell} * resultStep) | 0] = v${cell};`).join("\n")}
    from = (from + ${cells.length} * step) | 0;
    to = (to + ${cells.length} * resultStep) | 0;
    last = ${advance("last", cells.length)};`;
  return `({ fixedStrides: [${names("fixed", axes - 1)}], step, resultStep, wide }) => {
    const after = (index, places) => (wide ? index + places : (index + places) | 0);
    return (sink, f, { moveTo, ${readers} }, admit, row) => {
      ${strides.map((s, axis) => `const ${s} = fixed${axis} || row.strides[${axis}], i${axis} = row.index[${axis}];`).join("\n")}
      let { from, to } = row, last = row.index[${axes - 1}], out = sink.values;
      for (let left = ((row.count - 1) & 3) + 1; left > 0; left--) { ${group([0])} }
      for (let left = (row.count - 1) >> 2; left > 0; left--) { ${group([0, 1, 2, 3])} }
    };
  }`;
}

interface Makers {
  readonly readers: (radius: readonly number[]) => Readers;
  readonly loop: (constants: LoopConstants) => RowLoop;
}

// A call with a varying number of arguments is not inlined, so each number of axes and inputs has its own text.
const makers = new Map<string, Makers>();

const evaluate = (text: string) => new Function(`"use strict"; return ${text};`)();

/** The loop and the readers for one callback. `kinds` are the constructors of the arrays that it reads and writes. */
export function callbackLoop(f: StencilFunction, constants: LoopConstants, kinds: readonly unknown[]) {
  const { inputs, radius } = constants;
  const make = remembered<Makers>(makers, `${radius.length} ${inputs}`, () => ({
    readers: evaluate(readersText(radius.length, inputs)),
    loop: evaluate(loopText(radius.length, inputs)),
  }));
  return { readers: instantiate(make.readers, radius, f), loop: instantiate(make.loop, constants, f, ...kinds) };
}
