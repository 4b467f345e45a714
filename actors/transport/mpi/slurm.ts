// Slurm's variables are inherited by much that is no task of an MPI job, so they alone do not tell what a process is.
import { readFileSync } from "node:fs";
import { basename } from "node:path";

type Environment = Record<string, string | undefined>;

const SHELLS = /^-?(ba|da|z|k|c|tc|fi)?sh$/;

/** A file of /proc, or nothing where that is hidden or absent. */
function factOf(pid: string | undefined, name: string): string {
  try {
    return readFileSync(`/proc/${Number(pid)}/${name}`, "latin1");
  } catch {
    return "";
  }
}

const commandOf = (pid: string | undefined) => factOf(pid, "cmdline").split("\0").filter(Boolean);

/** Names a step uniquely, as `job.step`. */
export const stepOf = (env: Environment) => `${env["SLURM_JOB_ID"]}.${env["SLURM_STEP_ID"]}`;

/** Whether this runs under a batch script. One that was submitted from a step has all of that step's variables. */
export function isInBatchScript(env: Environment): boolean {
  const task = env["SLURM_TASK_PID"];
  if (task === undefined) return false;
  const parent = /^PPid:\s*(\d+)/m.exec(factOf(task, "status"))?.[1];
  return /\.batch\]/.test(commandOf(parent).join()) || commandOf(task).some((word) => word.endsWith("/slurm_script"));
}

/** Whether this was typed into the shell of `srun --pty bash`. The step's other tasks have no terminal, and end at once. */
export function isInTerminalShell(env: Environment): boolean {
  if (env["SLURM_PTY_PORT"] === undefined) return false;
  const [shell = "", ...args] = commandOf(env["SLURM_TASK_PID"]);
  return SHELLS.test(basename(shell)) && args.every((arg) => arg.startsWith("-"));
}

/** The interface by which srun lets its tasks find each other. That of an earlier step may be there too. */
export function pluginOf(env: Environment): "pmix" | "pmi2" | undefined {
  if (env["PMI_RANK"] === undefined) return env["PMIX_RANK"] === undefined ? undefined : "pmix";
  return env["PMIX_RANK"] === undefined || env["PMI_JOBID"] === stepOf(env) ? "pmi2" : "pmix";
}
