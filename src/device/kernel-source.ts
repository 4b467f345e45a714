// A kernel as an OpenCL function: the translator's C, inside a function that converts its arguments and its result.
import { ArgumentError } from "../../actors/base/errors";
import { bytesOf, type NumberArray } from "../../actors/base/typed-array";
import type { Layout } from "../containers/core/layout";
import { bindKernel } from "../kernels/compile/bind";
import { devicePrelude } from "../kernels/compile/device-prelude";
import { checkFailure } from "../kernels/compile/failures";
import { cTypeOf, type NumberType, numberTypeOf } from "../kernels/compile/number-types";
import type { Parameter } from "../kernels/compile/program";
import type { Captured } from "../kernels/compile/uses";
import { type Binding, bindIndices, type Callee } from "./bindings";
import type { Invocation } from "./invocation";

const NAME = "pg_kernel";
const REPORT_LENGTH = 4;

/** Our device buffers hold elements of 4 or 8 bytes, so any other array is uploaded as its bytes, in an Int32Array. */
function asWords(values: NumberArray): Int32Array {
  const words = new Int32Array(Math.ceil(values.byteLength / 4));
  bytesOf(words).set(bytesOf(values));
  return words;
}

/** The bindings of a captured value: a number, or an array and its length. */
function bindCaptured(invocation: Invocation, value: Captured, slot: number): Binding[] {
  const scalar = (name: string, number: number): Binding => ({
    parameters: [`double ${name}`],
    expression: name,
    values: () => [Float64Array.of(number)],
  });
  const name = `pg_used${slot}`;
  if (typeof value !== "object") return [scalar(name, Number(value))];
  const type = numberTypeOf(value)!;
  if (type === "Float16Array")
    throw new ArgumentError(`${invocation.call}: a kernel on a device cannot use a Float16Array; use a Float32Array`);
  const { buffers } = invocation.everywhere(value instanceof Float64Array ? value : asWords(value));
  const parameters = [`__global const ${cTypeOf(type)}* ${name}`];
  return [
    { parameters, expression: name, values: (device) => [buffers[device]!] },
    scalar(`${name}_length`, value.length),
  ];
}

export function translateKernel(
  invocation: Invocation,
  f: () => number,
  given: readonly Parameter[],
  resultType: NumberType,
  layout: Layout | undefined,
): Callee {
  const { call, workspace } = invocation;
  const indices = layout !== undefined && f.length > given.length ? bindIndices(invocation, layout) : [];
  const wide = layout?.lengths.some((length) => length >= 2 ** 31) ?? false;
  const kernel = bindKernel(f, [...given, ...indices.map(() => ({ kind: "index", wide }) as const)])!;
  if (!kernel.numeric || !kernel.isIndependentOf()) {
    throw new ArgumentError(`${call}: a kernel on a device must return a number, and store into no array`);
  }
  const { code, checks } = kernel.variant.forDevice();
  const captured = kernel.values.flatMap((value, slot) => bindCaptured(invocation, value, slot));
  const report = checks.length === 0 ? undefined : invocation.everywhere(new Float64Array(REPORT_LENGTH));
  const reporting: Binding = {
    parameters: ["__global double* pg_report"],
    expression: "pg_report",
    values: (device) => [report?.buffers[device] ?? null],
  };

  const types = [
    ...given.map((p) => (p.kind === "reader" ? "Window" : cTypeOf((p as { type: NumberType }).type))),
    ...indices.map(() => "long"),
  ];
  const own = types.map((_, k) => `pg_given${k}`);
  const declared = [
    ...types.map((type, k) => `${type} ${own[k]}`),
    ...[reporting, ...captured].flatMap(({ parameters }) => parameters),
  ];
  const passed = [...[reporting, ...captured].map(({ expression }) => expression), ...own];
  const source = `${devicePrelude(kernel.fastMath)}
#define PG_NAME pg_translated
${code}
${cTypeOf(resultType)} ${NAME}(${declared.join(", ")}) { return ${kernel.store(resultType, `pg_translated(${passed})`)}; }`;

  function checkRuns(): void {
    const noted = new Float64Array(REPORT_LENGTH);
    for (const [device, buffer] of report?.buffers.entries() ?? []) {
      workspace.devices[device]!.read(buffer, noted);
      if (noted[0] !== 0) throw checkFailure(checks[noted[3]!]!, noted[1]!, noted[2]!);
    }
  }
  return { fn: { source, name: NAME }, bindings: [...indices, reporting, ...captured], checkRuns };
}
