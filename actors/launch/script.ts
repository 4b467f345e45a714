import { existsSync } from "node:fs";
import { ArgumentError } from "../base/errors";

const INSTEAD = 'Use launch from "paragang" with a module, or in tests simulate from "paragang/testing".';
/** Flags that make sense for the supervisor alone. */
const SUPERVISOR_FLAGS = /^(--(watch|hot|inspect|(eval|print|cwd)=)|-[ep].|-$)/;
/** The same, with a value that follows. Code given to `bun -e` would run in place of a location's own. */
const SUPERVISOR_OPTIONS = /^(-[ep]|--(eval|print|cwd))$/;

/**
 * The folder and arguments at start-up. A script may change them before `spmd`, and each location repeats that change.
 */
export const START = { folder: process.cwd(), args: process.argv.slice(2) };

/** What follows the executable: Bun's own flags, and then the program's file and arguments. */
export interface Command {
  readonly flags: readonly string[];
  readonly args: readonly string[];
}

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
  const flags = [];
  for (let at = 0; at < process.execArgv.length; at++) {
    const flag = process.execArgv[at]!;
    if (SUPERVISOR_OPTIONS.test(flag)) at++;
    else if (!SUPERVISOR_FLAGS.test(flag)) flags.push(flag);
  }
  return flags;
}

/** How to make Bun run this script again, or an error that says why it cannot. */
export function rerunCommand(): Command {
  const refuse = (reason: string) =>
    new ArgumentError(`spmd runs its script again in each location, which it cannot do ${reason}. ${INSTEAD}`);
  if (!Bun.isMainThread) throw refuse("in a worker thread");
  if (isCompiled()) return { flags: [], args: START.args };
  if (!existsSync(Bun.main)) throw refuse("for code that is not in a file, as with bun -e");
  if (underTestRunner()) throw refuse("under a test runner");
  return { flags: bunFlags(), args: [Bun.main, ...START.args] };
}
