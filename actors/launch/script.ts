import { existsSync } from "node:fs";
import { ArgumentError } from "../base/errors";

const INSTEAD = 'Use launch from "paragang" with a module, or in tests simulate from "paragang/testing".';
/** Flags that make sense for the supervisor alone. */
const SUPERVISOR_FLAGS = /^--(watch|hot|inspect)/;

function underTestRunner(): boolean {
  if (process.env.NODE_ENV !== "test" && !/[._](test|spec)\.[cm]?[jt]sx?$/.test(Bun.main)) return false;
  try {
    // Outside the runner this throws.
    require("bun:test").afterAll(() => {});
    return true;
  } catch (error) {
    return !String(error).includes("outside of the test runner");
  }
}

export function isCompiled(): boolean {
  return Bun.main.startsWith("/$bunfs/");
}

export function bunFlags(): string[] {
  return process.execArgv.filter((flag) => !SUPERVISOR_FLAGS.test(flag));
}

/** The arguments that make Bun run this script again, or an error that says why it cannot. */
export function rerunCommand(): string[] {
  const refuse = (reason: string) =>
    new ArgumentError(`spmd runs its script again in each location, which it cannot do ${reason}. ${INSTEAD}`);
  if (!Bun.isMainThread) throw refuse("in a worker thread");
  if (isCompiled()) return process.argv.slice(2);
  if (!existsSync(Bun.main)) throw refuse("for code that is not in a file, as with bun -e");
  if (underTestRunner()) throw refuse("under a test runner");
  return [...bunFlags(), Bun.main, ...process.argv.slice(2)];
}
