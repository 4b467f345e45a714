// Map, zip, fold and scan as loops in C around a kernel. Each gives up, and leaves the work to JavaScript, if there is
// no compiler or the elements or results are not all numbers.
import type { NumberArray } from "../../../actors/base/typed-array";
import type { Elements } from "../elements";
import type { Band } from "../lines";
import { axesOf, counting, describeRuns, forEachTile, type Indices, type Tile } from "../tiles";
import { type BoundKernel, bindKernel } from "./bind";
import { stored } from "./c-operations";
import { type AnyFunction, plainOf } from "./definition";
import { bindOperator, bindPartner } from "./fold-operator";
import { ANY } from "./intervals";
import { type LoopParameter, nativeLoop } from "./native-loop";
import { type NumberType, numberTypeOf } from "./number-types";
import type { Parameter } from "./program";

type Values = Elements<unknown>;

/** Large enough that a block is one call. */
const TILE_ELEMENTS = 2 ** 40;
/** Independent totals in a reordered fold: four vectors of eight, to cover the latency of an addition. */
const LANES = 32;

const integers = (...names: string[]) => Object.fromEntries(names.map((name) => [name, "integer" as const]));

export function interpreted(f: AnyFunction, sources: readonly Values[], count: number): AnyFunction {
  if (!sources.every((values) => typeof values[0] === "number" && (numberTypeOf(values) || allNumbers(values)))) {
    return plainOf(f);
  }
  return bindKernel(f, Array(count).fill({ kind: "number" }))!.javaScript();
}

const allNumbers = (values: Values) => (values as unknown[]).every((value) => typeof value === "number");

/** The pieces of a loop over one tile, in which `k` is an element's position and `c` its column in the tile. */
function tileLoop(sources: readonly Values[], f: AnyFunction, given: Indices) {
  const types = sources.map(numberTypeOf);
  if (!types.every((type) => type !== undefined)) return undefined;
  const size = axesOf(given).reduce((product, axis) => product * axis.size, 1);
  const indices = f.length <= sources.length ? counting(size) : given;
  const axes = axesOf(indices).map(describeRuns);
  const outer = axes.slice(2).map((_, axis) => `outer${axis}`);
  const col = axes.at(-1)!.consecutive ? "col + c" : "col + c * colStep";
  const names = [...outer, ...(axes.length > 1 ? ["row + r * rowStep"] : []), col];
  const kinds: Parameter[] = [
    ...types.map((type) => ({ kind: "number", type }) as const),
    ...axes.map(({ wide }) => ({ kind: "index", wide }) as const),
  ];
  const parameters: Record<string, LoopParameter> = {
    ...Object.fromEntries(types.map((type, n) => [`source${n}`, type])),
    ...integers(...outer, "offset", "width", "rows", "row", "rowStep", "cols", "col", "colStep"),
  };
  return {
    indices,
    kinds: kinds.slice(0, f.length),
    parameters,
    call: `f0(${[...types.map((_, n) => `source${n}[k + c]`), ...names].slice(0, f.length)})`,
    forEachRow: (body: string) => `for (int64_t r = 0, k = offset; r < rows; r++, k += width) {\n${body}\n}`,
    argumentsFor: (tile: Tile) => {
      const { offset, width, rows, row, rowStep, cols, col, colStep } = tile;
      return [...(sources as NumberArray[]), ...tile.outer, offset, width, rows, row, rowStep, cols, col, colStep];
    },
  };
}

const independence = (kernel: BoundKernel, out: Values) =>
  kernel.isIndependentOf(out as NumberArray) ? "PG_INDEPENDENT" : "";

export function zip(out: Values, sources: readonly Values[], f: AnyFunction, indices: Indices): boolean {
  const type = numberTypeOf(out);
  const loop = type && tileLoop(sources, f, indices);
  const kernel = loop && bindKernel(f, loop.kinds);
  if (!type || !loop || !kernel?.numeric) return false;
  const row = `${independence(kernel, out)} for (int64_t c = 0; c < cols; c++) out[k + c] = ${kernel.store(type, loop.call)};`;
  const run = nativeLoop([kernel], { out: type, ...loop.parameters }, loop.forEachRow(row));
  if (run)
    forEachTile(loop.indices, TILE_ELEMENTS, false, (tile) => run(out as NumberArray, ...loop.argumentsFor(tile)));
  return run !== undefined;
}

/** Folds `element`, an expression in `c`, for `c` from `begin` up to `cols`, onto `total`. */
function foldRow(op: string, element: string, reorders: boolean): string {
  const lanes = `if (cols - c >= 2 * ${LANES}) {
  __typeof__(total) lanes[${LANES}];
  int64_t base = c;
  for (int lane = 0; lane < ${LANES}; lane++) { int64_t c = base + lane; lanes[lane] = ${element}; }
  for (base += ${LANES}; base + ${LANES} <= cols; base += ${LANES}) {
    PG_KEEP_LOOP for (int lane = 0; lane < ${LANES}; lane++) { int64_t c = base + lane; lanes[lane] = ${op}(lanes[lane], ${element}); }
  }
  for (int lane = 0; lane < ${LANES}; lane++) total = ${op}(total, lanes[lane]);
  c = base;
}`;
  return `int64_t c = begin;\n${reorders ? lanes : ""}\nfor (; c < cols; c++) total = ${op}(total, ${element});`;
}

export function folder(values: Values, op: AnyFunction): ((from: number, to: number) => number) | undefined {
  const type = numberTypeOf(values);
  const operator = type && bindOperator(op, type);
  if (!type || !operator) return undefined;
  const row = foldRow("f0", "values[c]", operator.reorders);
  const body = `${operator.totalType} total = values[begin++];\n${row}\nreturn total;`;
  const run = nativeLoop([operator.kernel], { values: type, ...integers("begin", "cols") }, body);
  return run && ((from, to) => run(values as NumberArray, from, to));
}

/** One of `f` and `op` is a kernel. There must be elements. */
export function zipFold(
  sources: readonly Values[],
  f: AnyFunction,
  op: AnyFunction,
  indices: Indices,
): number | undefined {
  const loop = tileLoop(sources, f, indices);
  const kernel = loop && (bindKernel(f, loop.kinds) ?? bindPartner(f, loop.kinds, op, false));
  const operator =
    kernel?.numeric && bindOperator(op, kernel.resultType === "int32_t" ? "Int32Array" : "Float64Array", f);
  if (!loop || !kernel || !operator) return undefined;
  const start = `if (begin) { int64_t c = 0; total = ${loop.call}; }`;
  const row = foldRow("f1", loop.call, operator.reorders && kernel.isIndependentOf());
  const body = `${operator.totalType} total = before;\n${loop.forEachRow(`${start}\n${row}\nbegin = 0;`)}\nreturn total;`;
  const run = nativeLoop([kernel, operator.kernel], { before: "double", begin: "integer", ...loop.parameters }, body);
  if (run === undefined) return undefined;
  let total: number | undefined;
  forEachTile(loop.indices, TILE_ELEMENTS, true, (tile) => {
    total = run(total ?? 0, Number(total === undefined), ...loop.argumentsFor(tile));
  });
  return total;
}

/** Advances each line's total over a band, and stores the running totals if there is an `out`. */
export function sweep(
  out: Values | undefined,
  values: Values,
  op: AnyFunction,
  totals: unknown[],
  { lines, lineStep, first, step, count }: Band,
  { reverse, exclusive }: { reverse: boolean; exclusive: boolean },
): boolean {
  const [type, outType] = [numberTypeOf(values), numberTypeOf(out ?? values)];
  if (type === undefined || outType === undefined || !allNumbers(totals)) return false;
  const kernel = bindKernel(op, Array(2).fill({ kind: "number" }))!;
  if (!kernel.numeric) return false;
  const advance = `double next = f0(${reverse ? "values[k], total" : "total, values[k]"});
${out === undefined ? "" : `out[k] = ${storeDouble(outType, exclusive ? "total" : "next")};`}`;
  // Columns advance together, a row at a time, which runs on vectors and fetches each cache line once.
  const body =
    lineStep === 1 && lines > 1
      ? `for (int64_t n = 0; n < count; n++) ${independence(kernel, out ?? values)} for (int64_t line = 0; line < lines; line++) {
int64_t k = first + n * step + line; double total = totals[line]; ${advance} totals[line] = next; }`
      : `for (int64_t line = 0; line < lines; line++) { double total = totals[line];
for (int64_t n = 0, k = first + line * lineStep; n < count; n++, k += step) { ${advance} total = next; }
totals[line] = total; }`;
  const arrays = { out: outType, values: type, totals: "Float64Array" } as const;
  const run = nativeLoop([kernel], { ...arrays, ...integers("lines", "lineStep", "first", "step", "count") }, body);
  if (run === undefined) return false;
  const running = Float64Array.from(totals as number[]);
  run((out ?? values) as NumberArray, values as NumberArray, running, lines, lineStep, first, step, count);
  for (let line = 0; line < lines; line++) totals[line] = running[line];
  return true;
}

const storeDouble = (type: NumberType, text: string) => stored(type, { text, range: ANY });
