import { type AnyFunction, type Definition, definitions } from "./definition";

export interface KernelOptions {
  /**
   * Names all that the function takes from outside, as in `() => [rate, table, helper]`: numbers, booleans, typed
   * arrays and functions. The values are read anew at each call of a skeleton, and need no new compilation.
   */
  readonly uses?: () => readonly unknown[];
  /** Allows vector maths, fused multiply-add and reordered sums, which change the last bits of results. */
  readonly fastMath?: boolean;
}

let loops: typeof import("./element-loops") | undefined;
let direct: typeof import("./direct-call") | undefined;

/** As `kernel`, for the library's own loops: nothing is loaded or parsed before the first use, so an import costs nothing. */
export function lazyKernel<F extends AnyFunction>(f: F, { uses, fastMath = false }: KernelOptions = {}): F {
  const definition: Definition = {
    plain: definitions.get(f)?.plain ?? f,
    uses: uses ?? definitions.get(f)?.uses,
    fastMath,
    get loops() {
      loops ??= require("./element-loops");
      return loops!;
    },
  };
  const callable = (...args: unknown[]) => {
    direct ??= require("./direct-call");
    return direct!.callDirectly(definition, args);
  };
  Object.defineProperties(callable, {
    name: { value: f.name },
    length: { value: f.length },
    toString: { value: () => String(f) },
  });
  definitions.set(callable, definition);
  return callable as AnyFunction as F;
}
