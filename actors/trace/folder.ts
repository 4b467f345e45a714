import {
  mkdirSync,
  readdirSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import type { TraceFile } from "./format";
import { type Ending, mergeParts } from "./merge";
import { Part } from "./part";
import { preparing, type TracePlan } from "./plan";

const PLAN_FILE = "plan.json";

export function makeFolder(plan: TracePlan): void {
  preparing(plan, () => {
    mkdirSync(plan.folder, { recursive: true });
    writeFileSync(join(plan.folder, PLAN_FILE), JSON.stringify(plan));
  });
}

export const planIn = (folder: string): TracePlan => ({
  ...JSON.parse(readFileSync(join(folder, PLAN_FILE), "utf8")),
  folder,
});

/** Copies of the parts that are in a folder now, by location. */
export function readParts(folder: string): Part[] {
  const names = readdirSync(folder).filter((name) => name.endsWith(".part"));
  names.sort((a, b) => Number.parseInt(a, 10) - Number.parseInt(b, 10));
  return names.flatMap((name) => Part.read(join(folder, name)) ?? []);
}

/** Writes the trace in one step, and removes the folder. A failure here is only reported: it must not hide the job's outcome. */
export function finishTrace(plan: TracePlan, ending: Omit<Ending, "program">, parts?: readonly Part[]): void {
  try {
    const text = traceText(mergeParts(parts ?? readParts(plan.folder), { ...ending, program: plan.program }));
    const draft = join(plan.folder, `${process.pid}.draft`);
    writeFileSync(draft, plan.path.endsWith(".gz") ? Bun.gzipSync(text) : text);
    renameSync(draft, statSync(plan.path, { throwIfNoEntry: false }) ? realpathSync(plan.path) : plan.path);
    removeFolder(plan);
  } catch (error) {
    console.error(`paragang: cannot write the trace ${plan.path} from ${plan.folder}: ${(error as Error).message}`);
  }
}

export function removeFolder({ folder }: TracePlan): void {
  try {
    rmSync(folder, { recursive: true, force: true });
  } catch {
    // A network file system keeps a mapped file, and so its folder, until the process has ended.
  }
}

/** The events come first, since viewers recognise the format by them. */
function traceText({ traceEvents, otherData }: TraceFile): string {
  return `{"traceEvents":${JSON.stringify(traceEvents)},\n"otherData":${JSON.stringify(otherData)}}\n`;
}
