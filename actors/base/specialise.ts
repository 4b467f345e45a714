type AnyFunction = (...args: never[]) => unknown;

/** A program that makes callbacks from ever new text must not fill memory with compiled loops. */
const MAX_CLONES_PER_LOOP = 512;

// Compiled code, not runtime state: simulated locations may share it.
const clones = new WeakMap<AnyFunction, Map<string, AnyFunction>>();
let cloneCount = 0;

/**
 * Returns a copy of `loop` that is private to one call site, so that the JIT sees one callback and one array kind
 * in it and inlines both. A shared `map` loop costs 10.7 ns an element after ten callbacks; a copy stays at 0.4.
 *
 * `loop` must be the library's own function and use only its parameters and globals, since its text is compiled anew.
 * `keys` tell call sites apart: pass the user's callbacks and the arrays' constructors. Their text is only a map key.
 */
export function specialise<Loop extends AnyFunction>(loop: Loop, ...keys: readonly unknown[]): Loop {
  let bySite = clones.get(loop);
  if (bySite === undefined) {
    bySite = new Map();
    clones.set(loop, bySite);
  }
  const site = keys.length === 1 ? String(keys[0]) : keys.map(String).join("\0");
  let clone = bySite.get(site);
  if (clone === undefined) {
    if (bySite.size >= MAX_CLONES_PER_LOOP) return loop;
    // The number keeps the engine's source cache from handing back one shared body.
    clone = new Function(`"use strict"; return ${loop}; // ${cloneCount++}`)() as AnyFunction;
    bySite.set(site, clone);
  }
  return clone as Loop;
}
