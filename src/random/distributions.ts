import { checkInteger } from "../../actors/base/checks";
import { definitions } from "../kernels/compile/definition";
import { lazyKernel } from "../kernels/compile/kernel";
import { draw, isAddress, KERNELS } from "./philox";

function checkAddress(call: string, seed: number, index: number, stream: number): void {
  if (isAddress(seed) && isAddress(index) && isAddress(stream)) return;
  for (const [name, value] of Object.entries({ seed, index, stream })) checkInteger(`${call}: the ${name}`, value, 0);
}

/**
 * Local. A random number between 0 and 1, never either, that depends on the arguments alone. They are integers from 0
 * up to 2^53, and a change in any gives an independent number. A kernel may list this function in `uses`.
 */
export function uniform(seed: number, index: number, stream: number): number {
  checkAddress("uniform", seed, index, stream);
  return draw(seed, index, stream, false);
}

/** Local. As `uniform`, from the normal distribution of mean 0 and variance 1. The two are related for equal arguments. */
export function normal(seed: number, index: number, stream: number): number {
  checkAddress("normal", seed, index, stream);
  return draw(seed, index, stream, true);
}

// A kernel cannot throw, so kernels that use these functions get the forms without checks. Registering those here,
// instead of exporting kernels, spares ordinary callers a wrapper.
definitions.set(uniform, definitions.get(lazyKernel(KERNELS.uniform, { uses: KERNELS.uses }))!);
definitions.set(normal, definitions.get(lazyKernel(KERNELS.normal, { uses: KERNELS.uses }))!);
