import { type ParseArgsOptionsConfig, parseArgs } from "node:util";

/** Prints the usage after the reason, if there is one, and exits. */
export function refuse(usage: string, reason?: string): never {
  console.error(reason === undefined ? usage : `${reason}\n\n${usage}`);
  process.exit(2);
}

/** `parseArgs` with positionals. Exits with the usage on --help, and on an option that is unknown or lacks its value. */
export function parseCommandLine<const Options extends ParseArgsOptionsConfig>(usage: string, options: Options) {
  if (process.argv.slice(2).some((word) => word === "--help" || word === "-h")) {
    console.log(usage);
    process.exit(0);
  }
  try {
    return parseArgs({ options, allowPositionals: true });
  } catch (error) {
    return refuse(usage, (error as Error).message);
  }
}
