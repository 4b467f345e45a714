import { checkFlag, checkFunction, checkOptions } from "../../../actors/base/checks";
import type { NumberArray } from "../../../actors/base/typed-array";
import { BoundKernel, overlap } from "./bind";
import { type AnyFunction, type Definition, definitions } from "./definition";
import * as loops from "./element-loops";
import { namedLoop } from "./native-loop";
import { parameterFor, translate } from "./translation";
import { type Captured, prepare, resolve } from "./uses";

export interface KernelOptions {
  /**
   * Names all that the function takes from outside, as in `() => [rate, table, helper]`: numbers, booleans, typed
   * arrays and functions. The values are read anew at each call of a skeleton, and need no new compilation.
   */
  readonly uses?: () => readonly unknown[];
  /** Allows vector maths, fused multiply-add and reordered sums, which change the last bits of results. */
  readonly fastMath?: boolean;
}

/** Runs the C if there is a loop to pay for the crossing, and otherwise JavaScript that checks its indices. */
function callDirectly(definition: Definition, given: unknown[]): unknown {
  const plain = definition.plain as (...args: unknown[]) => unknown;
  const { source } = prepare(definition);
  if (!source.subscripts && !source.openLoops && !given.some(ArrayBuffer.isView)) return plain(...given);
  const args = given.slice(0, source.node.params.length);
  const parameters = args.map(parameterFor);
  if (args.length < source.node.params.length || !parameters.every((p) => p !== undefined)) return plain(...given);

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

/** As `kernel`, for the library's own loops: nothing is parsed before the first use, so an import costs nothing. */
export function lazyKernel<F extends AnyFunction>(f: F, { uses, fastMath = false }: KernelOptions = {}): F {
  const definition: Definition = {
    plain: definitions.get(f)?.plain ?? f,
    uses: uses ?? definitions.get(f)?.uses,
    fastMath,
    loops,
  };
  const callable = (...args: unknown[]) => callDirectly(definition, args);
  Object.defineProperties(callable, {
    name: { value: f.name },
    length: { value: f.length },
    toString: { value: () => String(f) },
  });
  definitions.set(callable, definition);
  return callable as AnyFunction as F;
}

/** Checks a function at once, as far as the values that it uses exist yet. */
export function defineKernel<F extends AnyFunction>(f: F, options?: KernelOptions): F {
  checkFunction("kernel: the first argument", f);
  checkOptions("kernel", options, ["uses", "fastMath"]);
  if (options?.uses !== undefined) checkFunction("kernel: uses, as in `uses: () => [rate]`,", options.uses);
  const callable = lazyKernel(f, { ...options, fastMath: checkFlag("kernel: fastMath", options?.fastMath) });
  const definition = definitions.get(callable)!;
  prepare(definition);
  if (hasValues(definition)) resolve(definition);
  return callable;
}

/** A variable may be declared, or get its value, after the kernel that uses it. */
function hasValues({ uses }: Definition): boolean {
  try {
    return !uses?.().includes(undefined);
  } catch {
    return false;
  }
}
