import { existsSync, statSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { ArgumentError, ParagangError } from "../../actors/base/errors";
import { planIn, readParts } from "../../actors/trace/folder";
import { KILLED, type TraceFile } from "../../actors/trace/format";
import { mergeParts } from "../../actors/trace/merge";
import { PendingFile } from "../formats/output/pending-file";
import { describeImbalance } from "../report/imbalance";
import { renderReport } from "../report/page";
import { readTrace } from "../report/read-trace";
import { stagesOf } from "../report/stages";

const USAGE = `Usage: paragang report TRACE [-o FILE.html]

Makes one self-contained page from a trace, or from the .parts folder of a job that was killed outright.
The page is named after the trace unless -o is given.`;

/** `paragang report`. Resolves to the exit code. */
export async function report(args: string[]): Promise<number> {
  try {
    const { values, positionals } = parseArgs({
      args,
      options: { output: { type: "string", short: "o" }, help: { type: "boolean", short: "h" } },
      allowPositionals: true,
    });
    if (values.help || positionals.length !== 1) {
      (values.help ? console.log : console.error)(USAGE);
      return values.help ? 0 : 2;
    }
    const input = positionals[0]!;
    writeReport(input, values.output ?? `${input.replace(/(\.json)?(\.gz)?\/*$/, "")}.html`);
    return 0;
  } catch (error) {
    const misused = (error as NodeJS.ErrnoException).code?.startsWith("ERR_PARSE_ARGS");
    if (!misused && !(error instanceof ParagangError)) throw error;
    console.error(`paragang report: ${(error as Error).message}${misused ? `\n\n${USAGE}` : ""}`);
    return misused ? 2 : 1;
  }
}

function writeReport(input: string, output: string): void {
  const trace = existsSync(join(input, "plan.json")) ? traceFromParts(input) : readTrace(input);
  const [read, replaced] = [input, output].map((path) => (existsSync(path) ? statSync(path) : undefined));
  if (replaced && replaced.ino === read?.ino && replaced.dev === read.dev) {
    throw new ArgumentError(`${output} is the trace itself; give the page another name with -o`);
  }
  using file = new PendingFile(undefined, output);
  file.writer.write(renderReport(trace));
  file.publish();
  const words = describeImbalance(trace.otherData, stagesOf(trace.otherData.locations));
  // A span's name is the user's, and must not command the terminal.
  console.log(`${words.replace(/\p{Cc}/gu, " ")}\nWrote ${output}`);
}

function traceFromParts(folder: string): TraceFile {
  return mergeParts(readParts(folder), { program: planIn(folder).program, failure: KILLED });
}
