import { dlopen } from "bun:ffi";
import { availableParallelism } from "node:os";
import { C_LIBRARY } from "../../base/machine/libc";

const IS_MAC = process.platform === "darwin";
const RTLD_NOW = 2;
export const LOAD_LOCALLY = RTLD_NOW | (IS_MAC ? 4 : 0);
export const LOAD_GLOBALLY = RTLD_NOW | (IS_MAC ? 8 : 0x100);

export const textOf = (bytes: Buffer) => bytes.toString("utf8", 0, bytes.indexOf(0));

/** glibc had these in a library of their own until 2.34, and still resolves them through it. */
export const openLoader = () =>
  dlopen(IS_MAC ? C_LIBRARY : "libdl.so.2", {
    dlopen: { args: ["ptr", "i32"], returns: "ptr" },
    dlsym: { args: ["ptr", "ptr"], returns: "ptr" },
    dlerror: { args: [], returns: "cstring" },
  }).symbols;

export const openLibc = () =>
  dlopen(C_LIBRARY, {
    setenv: { args: ["ptr", "ptr", "i32"], returns: "i32" },
    sched_yield: { args: [], returns: "i32" },
    ualarm: { args: ["u32", "u32"], returns: "u32" },
  }).symbols;

export const CORE_MASK_BYTES = 128;

/** A bit for each core that this process may run on. Launchers often bind a rank to a few. */
export function allowedCores(): Uint8Array {
  const mask = new Uint8Array(CORE_MASK_BYTES);
  if (process.platform === "linux") {
    const libc = dlopen(C_LIBRARY, { sched_getaffinity: { args: ["i32", "usize", "ptr"], returns: "i32" } });
    if (libc.symbols.sched_getaffinity(0, mask.length, mask) === 0) return mask;
  }
  for (let core = 0; core < Math.min(availableParallelism(), 8 * mask.length); core++)
    mask[core >> 3]! |= 1 << (core & 7);
  return mask;
}
