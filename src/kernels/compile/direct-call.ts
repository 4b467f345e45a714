import type { NumberArray } from "../../../actors/base/typed-array";
import { BoundKernel, overlap } from "./bound-kernel";
import type { Definition } from "./definition";
import { namedLoop } from "./native-loop";
import { numberTypeOf } from "./number-types";
import type { Parameter } from "./program";
import { parameterFor, translate } from "./translation";
import { type Captured, prepare, resolve } from "./uses";

// A memo of a pure function.
const signatures = new Map<string, Parameter[] | undefined>();

/** Undefined unless all are numbers, booleans and typed arrays of numbers. */
function parametersFor(args: readonly unknown[]): Parameter[] | undefined {
  let key = "";
  for (const argument of args) key += numberTypeOf(argument) ?? typeof argument;
  return signatures.getOrInsertComputed(key, () => {
    const parameters = args.map(parameterFor);
    return parameters.every((parameter) => parameter !== undefined) ? parameters : undefined;
  });
}

/**
 * Runs the C if the kernel has a loop, which repays the cost of a native call. Otherwise runs JavaScript that checks
 * its indices.
 */
export function callDirectly(definition: Definition, given: unknown[]): unknown {
  const plain = definition.plain as (...args: unknown[]) => unknown;
  const { source } = prepare(definition);
  if (!source.subscripts && !source.openLoops && !given.some(ArrayBuffer.isView)) return plain(...given);
  const args = given.slice(0, source.node.params.length);
  const parameters = parametersFor(args);
  if (args.length < source.node.params.length || parameters === undefined) return plain(...given);

  const resolved = resolve(definition);
  const translation = translate(resolved, parameters);
  const { kind } = translation.program.result;
  if (translation.loops && kind !== "array") {
    const values = [...resolved.values, ...args] as Captured[];
    const shared = (input: number) =>
      values.some(
        (value, k) => k !== input && typeof value === "object" && overlap(value, values[input] as NumberArray),
      );
    const variant = translation.variantFor(values, !translation.written.some(shared));
    const run = namedLoop([new BoundKernel(definition, translation, variant, values)], "call", () => [
      {},
      "return f0();",
    ]);
    if (run !== undefined) {
      const result = run();
      return kind === "number" ? result : kind === "boolean" ? result !== 0 : undefined;
    }
  }
  return (translation.checkedFunction(resolved.values) ?? plain)(...args);
}
