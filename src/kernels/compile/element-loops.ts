// Map, zip, fold and scan as loops in C around a kernel. Each gives up, and leaves the work to JavaScript, if there is
// no compiler or the elements or results are not all numbers.
import type { NumberArray } from "../../../actors/base/typed-array";
import type { Elements } from "../elements";
import type { Band, Indices } from "../tiles";
import { bindKernel } from "./bind";
import { stored } from "./c-operations";
import { type AnyFunction, plainOf } from "./definition";
import { bindOperator, bindPartner } from "./fold-operator";
import { ANY } from "./intervals";
import { namedLoop, nativeLoop } from "./native-loop";
import { type NumberType, numberTypeOf } from "./number-types";
import { forEachRow, integers, tileLoop } from "./tile-loop";

type Values = Elements<unknown>;

/** Independent totals in a reordered fold: four vectors of eight, to cover the latency of an addition. */
const LANES = 32;
const INTERLEAVED = 4;

export { cannotFail } from "./fold-operator";

export function interpreted(f: AnyFunction, sources: readonly Values[], count: number): AnyFunction {
  if (!sources.every((values) => typeof values[0] === "number" && (numberTypeOf(values) || allNumbers(values)))) {
    return plainOf(f);
  }
  return bindKernel(f, Array(count).fill({ kind: "number" }))!.javaScript();
}

const allNumbers = (values: Values) => (values as unknown[]).every((value) => typeof value === "number");

/** Stores `call` for each column. Four calls at a time are interleaved by the compiler, which hides their latencies. */
function storeRow(store: (column: string) => string, independent: boolean, interleaves: boolean): string {
  const places = Array.from({ length: INTERLEAVED }, (_, n) => `c + lane + ${8 * n}`);
  const blocks = `for (; c + ${8 * INTERLEAVED} <= cols; c += ${8 * INTERLEAVED}) {
PG_INDEPENDENT PG_KEEP_LOOP for (int lane = 0; lane < 8; lane++) {
${places.map((place, n) => `__typeof__(*out) result${n} = ${store(place)};`).join("\n")}
${places.map((place, n) => `out[k + ${place}] = result${n};`).join("\n")}
} }`;
  return `int64_t c = 0;
${interleaves ? blocks : ""}
${independent ? "PG_INDEPENDENT" : ""} for (; c < cols; c++) out[k + c] = ${store("c")};`;
}

export function zip(out: Values, sources: readonly Values[], f: AnyFunction, indices: Indices): boolean {
  const type = numberTypeOf(out);
  const loop = type && tileLoop(sources, f.length, indices);
  const kernel = loop && bindKernel(f, loop.text.kinds);
  if (!type || !loop || !kernel?.numeric) return false;
  const { key, parameters, call } = loop.text;
  const independent = kernel.isIndependentOf(out as NumberArray);
  const run = namedLoop([kernel], `zip ${key} ${type} ${independent}`, () => {
    const interleaves = independent && kernel.translation.loops && kernel.variant.checks.length === 0;
    const row = storeRow((column) => kernel.store(type, call(column)), independent, interleaves);
    return [{ out: type, ...parameters }, forEachRow(row)];
  });
  if (run) loop.forEach(false, (args) => run(out as NumberArray, ...args));
  return run !== undefined;
}

/** Folds an `element` for each column from `begin` up to `cols` onto `total`. Lanes start at a cache line. */
function foldRow(op: string, element: (column: string) => string, reorders: boolean): string {
  const lanes = `if (cols - c >= 2 * ${LANES}) {
  __typeof__(total) lanes[${LANES}];
  for (; c % 8 != 0; c++) total = ${op}(total, ${element("c")});
  for (int lane = 0; lane < ${LANES}; lane++) lanes[lane] = ${element("c + lane")};
  for (c += ${LANES}; c + ${LANES} <= cols; c += ${LANES}) {
    PG_KEEP_LOOP for (int lane = 0; lane < ${LANES}; lane++) lanes[lane] = ${op}(lanes[lane], ${element("c + lane")});
  }
  for (int lane = 0; lane < ${LANES}; lane++) total = ${op}(total, lanes[lane]);
}`;
  return `int64_t c = begin;\n${reorders ? lanes : ""}\nfor (; c < cols; c++) total = ${op}(total, ${element("c")});`;
}

export function folder(values: Values, op: AnyFunction): ((from: number, to: number) => number) | undefined {
  const type = numberTypeOf(values);
  const operator = type && bindOperator(op, type);
  if (!type || !operator) return undefined;
  const run = namedLoop([operator.kernel], `fold ${type} ${operator.reorders}`, () => {
    const row = foldRow("f0", (column) => `values[${column}]`, operator.reorders);
    const body = `${operator.totalType} total = values[begin++];\n${row}\nreturn total;`;
    return [{ values: type, ...integers("begin", "cols") }, body];
  });
  return run && ((from, to) => run(values as NumberArray, from, to));
}

/** One of `f` and `op` is a kernel. There must be elements. */
export function zipFold(
  sources: readonly Values[],
  f: AnyFunction,
  op: AnyFunction,
  indices: Indices,
): number | undefined {
  const loop = tileLoop(sources, f.length, indices);
  const kernel = loop && (bindKernel(f, loop.text.kinds) ?? bindPartner(f, loop.text.kinds, op, false));
  const operator =
    kernel?.numeric && bindOperator(op, kernel.resultType === "int32_t" ? "Int32Array" : "Float64Array", f);
  if (!loop || !kernel || !operator) return undefined;
  const { key, parameters, call } = loop.text;
  const reorders = operator.reorders && kernel.isIndependentOf();
  const run = namedLoop([kernel, operator.kernel], `zipFold ${key} ${reorders}`, () => {
    const rows = forEachRow(`if (begin) total = ${call("0")};\n${foldRow("f1", call, reorders)}\nbegin = 0;`);
    return [
      { before: "double", begin: "integer", ...parameters },
      `${operator.totalType} total = before;\n${rows}\nreturn total;`,
    ];
  });
  if (run === undefined) return undefined;
  let total: number | undefined;
  loop.forEach(true, (args) => {
    total = run(total ?? 0, Number(total === undefined), ...args);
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
      ? `for (int64_t n = 0; n < count; n++) ${kernel.isIndependentOf((out ?? values) as NumberArray) ? "PG_INDEPENDENT" : ""} for (int64_t line = 0; line < lines; line++) {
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
