import { realpathSync, statSync } from "node:fs";
import { parseArgs } from "node:util";
import { checkInteger } from "../../actors/base/checks";
import { ArgumentError } from "../../actors/base/errors";
import { detectLauncher } from "../../actors/transport/mpi/launcher";
import { MAX_LOCATIONS } from "../../actors/transport/shared-memory/region";

const OPTIONS = {
  locations: { type: "string", short: "n" },
  prefix: { type: "boolean" },
  debug: { type: "boolean" },
  trace: { type: "string" },
  restarts: { type: "string" },
} as const;

/** Flags before the program are ours; everything after it is the program's. */
function parse(args: string[]) {
  const { tokens } = parseArgs({ args, options: OPTIONS, strict: false, tokens: true });
  const at = tokens.find((token) => token.kind === "positional")?.index ?? args.length;
  try {
    return { flags: parseArgs({ args: args.slice(0, at), options: OPTIONS }).values, command: args.slice(at) };
  } catch (cause) {
    throw new ArgumentError(`run: ${(cause as Error).message}. See paragang --help.`, { cause });
  }
}

const wholeNumber = (flag: string, text: string, min: number, max?: number) =>
  checkInteger(`run: ${flag}`, /^\d+$/.test(text) ? Number(text) : text, min, max);

/**
 * Turns the flags into settings, and makes this process the program's: it resolves to the path to import. With
 * restarts the program runs in processes of its own, and it resolves to the exit code.
 */
export async function prepareRun(args: string[]): Promise<string | number> {
  const { flags, command } = parse(args);
  const [program, ...rest] = command;
  if (program === undefined) throw new ArgumentError("run: name a program, as in paragang run -n 4 program.ts");
  if (!statSync(program, { throwIfNoEntry: false })?.isFile())
    throw new ArgumentError(`run: there is no file ${program}`);
  if (flags.locations !== undefined) {
    process.env["PARAGANG_LOCATIONS"] = String(wholeNumber("-n", flags.locations, 1, MAX_LOCATIONS));
  }
  if (flags.prefix) process.env["PARAGANG_PREFIX"] = "1";
  if (flags.debug) process.env["PARAGANG_DEBUG"] = "1";
  if (flags.trace !== undefined) process.env["PARAGANG_TRACE"] = flags.trace;
  const path = realpathSync(program);
  const restarts = wholeNumber("--restarts", flags.restarts ?? "0", 0);
  if (restarts > 0) {
    if (detectLauncher() !== undefined) {
      throw new ArgumentError(
        "run: --restarts cannot start one rank of an MPI job again; repeat the launcher's command instead",
      );
    }
    return (await import("./restarts")).runWithRestarts([path, ...rest], restarts);
  }
  // No process stands between the user and the program, so signals, exit codes and an MPI launcher's descriptors
  // reach it as they would under a plain `bun program.ts`.
  process.argv.splice(1, process.argv.length, path, ...rest);
  Reflect.set(Bun, "main", path);
  return path;
}
