import { constants } from "node:os";
import { tryLibc } from "./libc";

/** More than `struct sigaction` takes on Linux and macOS. On both it starts with the handler, where 0 is the default. */
const ACTION_WORDS = 32;
/** A CPU driver of OpenCL needs its handler for SIGFPE, to survive a kernel that divides by zero. */
const SIGNALS = [...new Set(Object.values(constants.signals))].filter((signal) => signal !== constants.signals.SIGFPE);

const open = () => tryLibc({ sigaction: { args: ["i32", "ptr", "ptr"], returns: "i32" } });
let libc: ReturnType<typeof open>;

function actionOf(signal: number): BigUint64Array {
  const action = new BigUint64Array(ACTION_WORDS);
  libc?.sigaction(signal, null, action);
  return action;
}

/**
 * Runs native code that installs signal handlers of its own, as MPICH and the LLVM in OpenCL drivers do, and then puts
 * back those of the program and the engine. A signal that had no handler keeps the new one.
 */
export function keepingSignalHandlers<Result>(call: () => Result): Result {
  libc ??= open();
  const handled = SIGNALS.map((signal) => [signal, actionOf(signal)] as const).filter(
    ([, [handler]]) => handler !== 0n,
  );
  try {
    return call();
  } finally {
    for (const [signal, action] of handled)
      if (actionOf(signal)[0] !== action[0]) libc?.sigaction(signal, action, null);
  }
}
