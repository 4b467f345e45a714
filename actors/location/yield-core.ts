let systemYield: (() => void) | undefined;

/** Offers this core to another process. Does nothing where the C library cannot be opened. */
export function yieldCore(): void {
  systemYield ??= openSystemYield();
  systemYield();
}

function openSystemYield(): () => void {
  try {
    const { dlopen } = require("bun:ffi") as typeof import("bun:ffi");
    const library = process.platform === "darwin" ? "libSystem.B.dylib" : "libc.so.6";
    return dlopen(library, { sched_yield: { args: [], returns: "i32" } }).symbols.sched_yield;
  } catch {
    return () => {};
  }
}
