#!/usr/bin/env bun
import { ParagangError } from "../../actors/base/errors";
import { version } from "../../package.json";

const USAGE = `Usage:
  paragang run [-n N] [--prefix] [--debug] [--trace FILE] [--restarts N] program.ts [args]
      Runs a program on N locations (default: every core). --prefix starts each line of output with its location,
      --debug adds source lines to deadlock reports, --trace records the run, and --restarts starts a failed job
      again up to N times.
  paragang report TRACE -o FILE.html
      Turns a trace into one page.
  paragang doctor
      Shows what this machine offers, and what to install.
  paragang --version`;

/** Resolves to an exit code, or to the path of a program to run. */
async function main([command, ...args]: string[]): Promise<number | string> {
  switch (command) {
    case "run":
      if (args[0] === "--help" || args[0] === "-h") break;
      return (await import("./run")).prepareRun(args);
    case "report":
      return (await import("./report")).report(args);
    case "doctor":
      if (args[0] === "--help" || args[0] === "-h") break;
      return (await import("./doctor")).doctor();
    case "--version":
      console.log(version);
      return 0;
    case "--help":
    case "-h":
    case "help":
      break;
    default:
      console.error(`${command === undefined ? "" : `paragang: there is no command "${command}"\n`}${USAGE}`);
      return 2;
  }
  console.log(USAGE);
  return 0;
}

const outcome = await main(process.argv.slice(2)).catch((error: unknown) => {
  if (!(error instanceof ParagangError)) throw error;
  console.error(`paragang: ${error.message}`);
  return 2;
});
if (typeof outcome === "string") await import(outcome);
else process.exitCode = outcome;
