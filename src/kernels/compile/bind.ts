import type { BoundKernel } from "./bound-kernel";
import { definitions } from "./definition";
import type { Parameter } from "./program";

export { isKernel, plainOf } from "./definition";
export type { BoundKernel };

/** Reads what a kernel captures, and translates it for `parameters`. Undefined if `f` is no kernel. */
export function bindKernel(f: unknown, parameters: readonly Parameter[]): BoundKernel | undefined {
  const definition = definitions.get(f as object);
  if (definition === undefined) return undefined;
  translator ??= require("./bound-kernel");
  return translator!.bindDefinition(definition, parameters);
}

/** It takes 14 ms to load, which a program without kernels should not pay. */
let translator: typeof import("./bound-kernel") | undefined;
