import { tryLibc } from "../../base/machine/libc";

/*
 * Linux lets a thread sleep on a word of shared memory (futex(2)). `Atomics.wait` does not work between processes.
 */

const SYSTEM_CALL = process.platform === "linux" ? { x64: 202, arm64: 98 }[process.arch as string] : undefined;
const WAIT = 0;
const WAKE = 1;

export interface Futex {
  /** Blocks while the word holds `value`, until `wake` or for less than a second. */
  wait(word: number, value: number, milliseconds: number): void;
  wake(word: number): void;
}

/** For the words of a mapped file. Undefined where the system has no such call. */
export function openFutex(words: Int32Array): Futex | undefined {
  if (SYSTEM_CALL === undefined) return undefined;
  const libc = tryLibc({ syscall: { args: ["i32", "ptr", "i32", "i32", "ptr"], returns: "i32" } });
  if (libc === undefined) return undefined;
  const { ptr } = require("bun:ffi") as typeof import("bun:ffi");
  const start = ptr(words);
  const addressOf = (word: number) => (start + 4 * word) as typeof start;
  // Seconds and nanoseconds, 64 bits each.
  const timeout = new Int32Array(4);
  return {
    wait(word, value, milliseconds) {
      timeout[2] = milliseconds * 1e6;
      libc.syscall(SYSTEM_CALL, addressOf(word), WAIT, value, timeout);
    },
    wake: (word) => void libc.syscall(SYSTEM_CALL, addressOf(word), WAKE, 1, null),
  };
}
