import type { NumberArray } from "../../../actors/base/typed-array";
import type { BoundKernel } from "../compile/bind";
import type { ColumnSums } from "../compile/column-sums";
import { type LoopParameter, type LoopText, namedLoop } from "../compile/native-loop";
import { cTypeOf, type NumberType } from "../compile/number-types";
import type { Translation } from "../compile/translation";
import { columnLoop } from "./column-loop";
import { arrayOf, COPY, type Program, RESULTS, ROLES } from "./program";

/** What the C is written for. Sizes are left to the program, so one compilation serves all grids. */
export interface CompiledShape {
  /** How many indices the kernel takes. */
  readonly dimensions: number;
  readonly wide: boolean;
  /** The kernel's calls touch no memory that another writes. */
  readonly independent: boolean;
  /** Results also go to the first input's window. */
  readonly tiled: boolean;
  readonly resultType: NumberType;
  /** From a result of a row to the next. */
  readonly resultStep: number;
  /** From the index of a row's cell to the next one's. */
  readonly step: number;
  readonly inputs: readonly CompiledInput[];
}

interface CompiledInput {
  readonly type: NumberType;
  readonly cellType: NumberType;
  /** Read where it lies, and not through a window. */
  readonly direct: boolean;
  readonly step: number;
}

/** Below this many cells, a loop beats a call of `memcpy`. */
const SHORTEST_BULK_ROW = 16;

/** Writes the C that reads the instruction at `word`, whose layout `Program` describes. */
class Instruction {
  readonly #axes: number;
  readonly #outer: readonly number[];

  constructor(axes: number) {
    this.#axes = axes;
    this.#outer = Array.from({ length: axes - 1 }, (_, axis) => axis);
  }

  /** Declares `${name}0`, `${name}1` and so on, one for each axis. */
  numbers(name: string, from: string): string {
    return [...this.#outer, this.#axes - 1]
      .map((axis) => `const int64_t ${name}${axis} = (${from})[${axis}];`)
      .join(" ");
  }

  /** Declares a pointer to a box's first cell, and its strides. */
  place(name: string, type: NumberType, from: string): string {
    const pointer = `${cTypeOf(type)} *`;
    return `${pointer}const ${name} = (${pointer})arrays[(int)(${from})[0]] + (int64_t)(${from})[1]; ${this.numbers(`${name}_`, `${from} + 2`)}`;
  }

  /** The first cell of the present row. */
  row(name: string): string {
    return [name, ...this.#outer.map((axis) => `k${axis} * ${name}_${axis}`)].join(" + ");
  }

  forEachRow(body: string): string {
    return `${this.#outer.map((axis) => `for (int64_t k${axis} = 0; k${axis} < count${axis}; k${axis}++) `).join("")}{\n${body}\n}`;
  }
}

function copyText(axes: number, to: NumberType, from: NumberType): string {
  const c = new Instruction(axes);
  const last = axes - 1;
  const isBulk = `${Number(to === from)} && to_${last} == 1 && from_${last} == 1 && count${last} >= ${SHORTEST_BULK_ROW}`;
  return `${c.place("to", to, `word + ${axes}`)}
${c.place("from", from, `word + ${2 * axes + 2}`)}
if (count${last} == 1) ${c.forEachRow(`*(${c.row("to")}) = *(${c.row("from")});`)}
else if (${isBulk}) ${c.forEachRow(`__builtin_memcpy(${c.row("to")}, ${c.row("from")}, count${last} * sizeof *to);`)}
else if (to_${last} == 1 && from_${last} == 0) ${c.forEachRow(`const ${cTypeOf(to)} same = *(${c.row("from")}); for (int64_t x = 0; x < count${last}; x++) (${c.row("to")})[x] = same;`)}
else ${c.forEachRow(`for (int64_t x = 0; x < count${last}; x++) (${c.row("to")})[x * to_${last}] = (${c.row("from")})[x * from_${last}];`)}`;
}

/** Chooses the loop for the types of a copy's two arrays. */
function copiesText(axes: number, { inputs }: CompiledShape): string {
  const tests = new Map<string, string[]>();
  const add = (to: NumberType, from: NumberType, test: string) => {
    const text = copyText(axes, to, from);
    tests.set(text, [...(tests.get(text) ?? []), test]);
  };
  const within = (word: number, first: number, end: number) => `word[${word}] >= ${first} && word[${word}] < ${end}`;
  for (const [input, { type, cellType }] of inputs.entries()) {
    const bounds = [arrayOf(input, "block"), arrayOf(input, "window"), arrayOf(input + 1, "block")] as const;
    const [own, widened] = [bounds.slice(0, 2), bounds.slice(1)] as [[number, number], [number, number]];
    add(type, type, within(axes, ...own));
    add(cellType, type, `${within(axes, ...widened)} && ${within(2 * axes + 2, ...own)}`);
    add(cellType, cellType, within(2 * axes + 2, ...widened));
  }
  return [...tests].map(([text, conditions]) => `if (${conditions.join(" || ")}) {\n${text}\n}`).join(" else ");
}

function computeText(kernel: BoundKernel, columns: ColumnSums | undefined, shape: CompiledShape, resultStep: number) {
  const { dimensions, inputs, resultType, step } = shape;
  const axes = Math.max(2, dimensions);
  const c = new Instruction(axes);
  const last = axes - 1;
  const outer = Array.from({ length: dimensions - 1 }, (_, k) => axes - dimensions + k);
  const indexType = shape.wide ? "int64_t" : "int32_t";
  // A box's strides skip the cells that are not computed. A reader needs those between neighbours, which are `near`.
  const readers = (stepOf: (input: { step: number }) => number) =>
    inputs.flatMap((input, k) => [`row${k} + x * ${stepOf(input)}`, ...outer.map((axis) => `near${k}_${axis}`)]);
  const indices = [...outer.map((axis) => `i${axis}`), `(${indexType})i + (${indexType})x * ${step}`];
  const nextRows = [
    { address: `out + to_${last - 1}`, step: resultStep },
    ...inputs.flatMap(({ direct, step }, k) => (direct ? [{ address: `row${k} + from${k}_${last - 1}`, step }] : [])),
  ];
  const sums = columns && columnLoop(columns, step, [...readers(() => 1), ...indices], nextRows);
  const args = [...readers((input) => input.step), ...indices, ...(sums?.readers ?? [])];
  return `${c.numbers("index", `word + ${axes}`)}
${c.place("to", resultType, `word + ${2 * axes}`)}
${inputs.map(({ cellType }, k) => c.place(`from${k}`, cellType, `word + ${2 * axes + (k + 1) * (axes + 2)}`)).join("\n")}
${inputs.flatMap((_, k) => outer.map((axis) => `const int64_t near${k}_${axis} = from${k}_${axis} / step${axis};`)).join(" ")}
${c.forEachRow(`${outer.map((axis) => `const int64_t i${axis} = (index${axis} + k${axis} * step${axis}) % length${axis};`).join(" ")}
for (int64_t done = 0, i = index${last}, run; done < count${last}; done += run, i += run * ${step}) {
  if (i >= length${last}) i = 0;
  run = (length${last} - i + ${step - 1}) / ${step};
  if (run > count${last} - done) run = count${last} - done;
  ${cTypeOf(resultType)} *const out = ${c.row("to")} + done * ${resultStep};
  ${inputs.map((input, k) => `const ${cTypeOf(input.cellType)} *const row${k} = ${c.row(`from${k}`)} + done * ${input.step};`).join("\n")}
  ${sums?.text ?? ""}
  ${shape.independent ? "PG_INDEPENDENT" : ""}
  for (int64_t x = 0; x < run; x++) out[x * ${resultStep}] = ${kernel.store(resultType, `f0(${args.join(", ")})`)};
}`)}`;
}

function write(kernel: BoundKernel, columns: ColumnSums | undefined, shape: CompiledShape): LoopText {
  const toWindow = shape.tiled && shape.resultStep !== 1;
  const axes = Math.max(2, shape.dimensions);
  const c = new Instruction(axes);
  const types = [
    shape.resultType,
    ...shape.inputs.flatMap(({ type, cellType }) =>
      ROLES.map((_, k) => (k < ROLES.indexOf("window") ? type : cellType)),
    ),
  ];
  const parameters: Record<string, LoopParameter> = { program: "Float64Array", words: "integer" };
  for (const [k, type] of types.entries()) parameters[`array${k}`] = type;
  const body = `void *const arrays[] = {${types.map((_, k) => `array${k}`).join(", ")}};
${c.numbers("length", "program")}
${c.numbers("step", `program + ${axes}`)}
for (const double *word = program + ${2 * axes}; word < program + words; ) {
  const int copies = *word++ == ${COPY};
  ${c.numbers("count", "word")}
  if (copies) {\n${copiesText(axes, shape)}\n}
  ${toWindow ? `else if (word[${2 * axes}] != ${RESULTS}) {\n${computeText(kernel, columns, shape, 1)}\n}` : ""}
  else {\n${computeText(kernel, columns, shape, shape.resultStep)}\n}
  word += copies ? ${3 * axes + 4} : ${2 * axes + (1 + shape.inputs.length) * (axes + 2)};
}`;
  return [parameters, body];
}

// A memo of a pure function.
const columnSums = new WeakMap<Translation, ColumnSums | undefined>();

/** Sums are regrouped only under `fastMath`. With a longer step, most columns would be summed for nothing. */
function columnsFor({ fastMath, variant, translation }: BoundKernel, { independent, step, dimensions }: CompiledShape) {
  if (!fastMath || !independent || dimensions < 2 || step > 2 || variant.checks.length > 0) return undefined;
  const { columnSumsOf } = require("../compile/column-sums") as typeof import("../compile/column-sums");
  return columnSums.getOrInsertComputed(translation, columnSumsOf);
}

/**
 * Prepares the C for one variant of a kernel. The result takes that kernel with the values that it captures now, and
 * gives what runs programs over arrays numbered as in a program, or undefined if there is no compiler.
 */
export function compiledStencil(variant: BoundKernel, shape: CompiledShape) {
  const columns = columnsFor(variant, shape);
  const stages = columns && [columns.rest, ...columns.sums];
  const name = `stencil ${JSON.stringify(shape)}`;
  return (kernel: BoundKernel) => {
    const kernels = stages?.map((stage) => kernel.with(stage)) ?? [kernel];
    const loop = namedLoop(kernels, name, () => write(kernels[0]!, columns, shape));
    return (
      loop && ((arrays: readonly NumberArray[], program: Program) => void loop(program, program.length, ...arrays))
    );
  };
}
