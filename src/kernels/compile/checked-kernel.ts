import { checkFlag, checkFunction, checkOptions } from "../../../actors/base/checks";
import { type AnyFunction, type Definition, definitions } from "./definition";
import { type KernelOptions, lazyKernel } from "./kernel";
import { prepare, resolve } from "./uses";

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
