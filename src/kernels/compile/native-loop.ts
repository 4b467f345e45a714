import { ptr } from "bun:ffi";
import type { NumberArray } from "../../../actors/base/typed-array";
import type { BoundKernel } from "./bound-kernel";
import { compilerSetting } from "./definition";
import { checkFailure } from "./failures";
import type { LoopEntry, LoopParameter } from "./loop-library";
import type { Captured } from "./uses";

export type { LoopParameter };

export type LoopText = [parameters: Record<string, LoopParameter>, body: string];

/** Takes the arguments in the order of the parameters, and returns what the C returns. */
export type NativeLoop = (...args: (number | NumberArray)[]) => number;

const addressOf = (array: NumberArray) => (array.length === 0 ? 0 : ptr(array as Uint8Array));

// Compiled code, not runtime state: simulated locations may share it.
const entries = new Map<string, LoopEntry | undefined>();

/**
 * Compiles a C function body that calls `kernels` as `f0(...)`, `f1(...)` and so on. Undefined if there is no compiler.
 * Nothing checks the body's own accesses. `PG_INDEPENDENT` before a loop promises that its rounds share no memory.
 */
export function nativeLoop(
  kernels: readonly BoundKernel[],
  parameters: Record<string, LoopParameter>,
  body: string,
): NativeLoop | undefined {
  return namedLoop(kernels, `${Object.entries(parameters)} ${body}`, () => [parameters, body]);
}

/** As `nativeLoop`, but the text is written only the first time. `name` must tell apart all texts for these kernels. */
export function namedLoop(
  kernels: readonly BoundKernel[],
  name: string,
  write: () => LoopText,
): NativeLoop | undefined {
  const fastMath = kernels.length > 0 && kernels.every((kernel) => kernel.fastMath);
  let key = `${compilerSetting()} ${fastMath} ${name}`;
  for (const { variant } of kernels) key += ` ${variant.id}`;
  const entry = entries.getOrInsertComputed(key, () => {
    const { compileLoop } = require("./loop-library") as typeof import("./loop-library");
    return compileLoop(kernels, ...write(), fastMath);
  });
  if (entry === undefined) return undefined;
  const { run, slots, first } = entry;
  return (...args) => {
    let slot = first;
    const put = (value: Captured) => {
      slots[slot++] = typeof value === "object" ? addressOf(value) : Number(value);
    };
    for (const { values } of kernels) {
      for (const value of values) {
        put(value);
        if (typeof value === "object") put(value.length);
      }
    }
    for (const argument of args) put(argument);
    if (run(slots) === 0) return slots[0]!;
    throw checkFailure(kernels.flatMap(({ variant }) => variant.checks)[slots[2]!]!, slots[0]!, slots[1]!);
  };
}
