import { specialise } from "../../actors/base/specialise";

// Compiled code, not runtime state: a loop keeps nothing between its calls.
const loops = new WeakMap<object, unknown>();

/**
 * The loop that `make` builds for one call site and one set of `constants`, which must survive JSON.
 *
 * Each compiled copy of `make` is called only once, so the engine folds what its loop captures: tests of the constants
 * vanish, and inner functions are inlined. The same test on a parameter made a `map` loop three times slower.
 * `make` and `keys` are as for `specialise`.
 */
export function instantiate<Constants, Loop>(
  make: (constants: Constants) => Loop,
  constants: Constants,
  ...keys: readonly unknown[]
): Loop {
  const copy = specialise(make, JSON.stringify(constants), ...keys);
  if (copy === make) return make(constants);
  if (!loops.has(copy)) loops.set(copy, copy(constants));
  return loops.get(copy) as Loop;
}
