import type { FFIFunction, Library } from "bun:ffi";

export const C_LIBRARY = process.platform === "darwin" ? "libSystem.B.dylib" : "libc.so.6";

/** Functions of the C library, or undefined where it cannot be opened, as on a system without glibc. */
export function tryLibc<const Functions extends Record<string, FFIFunction>>(
  functions: Functions,
): Library<Functions>["symbols"] | undefined {
  try {
    return (require("bun:ffi") as typeof import("bun:ffi")).dlopen(C_LIBRARY, functions).symbols;
  } catch {
    return undefined;
  }
}

let systemYield: (() => unknown) | undefined;

/** Lets any other thread that waits for this core run first. */
export function yieldCore(): void {
  systemYield ??= tryLibc({ sched_yield: { args: [], returns: "i32" } })?.sched_yield ?? (() => 0);
  systemYield();
}
