import { existsSync, readdirSync, readFileSync } from "node:fs";
import { eventually } from "../support/liveness";
import { runProgram } from "../support/processes";
import { scratch } from "../support/scratch";

/** Runs a program with tracing on. `files` is what it left in the trace's folder. */
export async function traced(args: string[], { program = "test/trace/job.program.ts", env = {}, ...options } = {}) {
  using folder = scratch();
  const path = folder.file("run.json");
  const run = await runProgram(program, { args, env: { PARAGANG_TRACE: path, ...env }, ...options });
  // The trace of a killed MPI job comes a moment after its launcher has gone.
  await eventually(() => existsSync(path) && readdirSync(folder.path).length === 1).catch(() => {});
  if (!existsSync(path)) throw new Error(`no trace was written: ${run.stderr}`);
  const text = readFileSync(path, "utf8");
  const trace = JSON.parse(text);
  return {
    ...run,
    text,
    trace,
    summary: trace.otherData,
    files: readdirSync(folder.path),
    spans: (name: string) => trace.traceEvents.filter((event) => event.ph === "X" && event.name === name),
  };
}
