import { readFileSync, readlinkSync, writeSync } from "node:fs";
import { isInBatchScript, isInTerminalShell, pluginOf, stepOf } from "./slurm";

/** The two binary interfaces of MPI. Intel MPI, MVAPICH and Cray MPICH share MPICH's. */
export type Family = "Open MPI" | "MPICH";

export type Environment = Record<string, string | undefined>;

/** What the program that started this process says about the job. */
export interface Launcher {
  readonly name: string;
  /** The family to look for first. */
  readonly family: Family;
  /** True when the other family cannot work with this launcher. */
  readonly exclusive: boolean;
  readonly rank: number;
  /** Undefined when the launcher does not say. */
  readonly size: number | undefined;
}

/** Holds the process id of a rank, so that the processes that it starts do not take themselves for ranks. */
const RANK_PROCESS = "PARAGANG_MPI_PROCESS";
/** Holds that rank's Slurm step. The tasks of a job or step that it starts inherit the mark, but are ranks. */
const RANK_STEP = "PARAGANG_MPI_STEP";

export function markAsRank(env: Environment = process.env): void {
  env[RANK_PROCESS] = String(process.pid);
  env[RANK_STEP] = stepOf(env);
}

const numberIn = (text: string | undefined) => (text && /^\d+$/.test(text) ? Number(text) : undefined);

/** The MPI launcher that started this process, if one did. This loads no library. */
export function detectLauncher(env: Environment = process.env): Launcher | undefined {
  const launcher = launcherIn(env);
  return launcher === undefined || isChildOfRank(env) ? undefined : launcher;
}

/** A rank's children inherit the launcher's variables, but cannot join its job. */
function isChildOfRank(env: Environment): boolean {
  if (env[RANK_PROCESS] !== undefined && (env[RANK_STEP] ?? stepOf(env)) === stepOf(env))
    return env[RANK_PROCESS] !== String(process.pid);
  // By default Bun.spawn passes on the environment as it was at start, which lacks the mark.
  try {
    const parent = `/proc/${process.ppid}`;
    if (env["LD_PRELOAD"] || readlinkSync(`${parent}/exe`) !== process.execPath) return false;
    return /\/libmpi(ch|_\w+)?\.so/.test(readFileSync(`${parent}/maps`, "latin1"));
  } catch {
    return false;
  }
}

function launcherIn(env: Environment): Launcher | undefined {
  const found = (name: string, family: Family, exclusive: boolean, rank?: string, size?: string): Launcher => ({
    name,
    family,
    exclusive,
    rank: numberIn(rank) ?? 0,
    size: numberIn(size),
  });

  // Inside a Slurm allocation mpirun's ranks have Slurm's variables too, so mpirun's come first.
  if (env["OMPI_COMM_WORLD_SIZE"]) {
    return found("Open MPI's mpirun", "Open MPI", true, env["OMPI_COMM_WORLD_RANK"], env["OMPI_COMM_WORLD_SIZE"]);
  }
  if (env["MPI_LOCALNRANKS"])
    return found("MPICH's mpiexec", "MPICH", true, env["PMI_RANK"] ?? env["PMI_ID"], env["PMI_SIZE"]);

  // A batch script, a shell with a terminal and a step of one task are each an ordinary host.
  const tasks = numberIn(env["SLURM_STEP_NUM_TASKS"]);
  if (tasks === 1) return undefined;
  if (tasks !== undefined) {
    if (isInBatchScript(env) || isInTerminalShell(env)) return undefined;
    const family = pluginOf(env) === "pmi2" ? "MPICH" : "Open MPI";
    return found("srun", family, false, env["SLURM_PROCID"], env["SLURM_STEP_NUM_TASKS"]);
  }
  if (env["PMI_RANK"]) return found("a PMI launcher", "MPICH", false, env["PMI_RANK"], env["PMI_SIZE"]);
  if (env["PMIX_RANK"]) return found("a PMIx launcher", "Open MPI", false, env["PMIX_RANK"]);
  return undefined;
}

/**
 * Asks MPICH's launcher to end the job, over the PMI channel that it gave this rank. It takes no notice of a rank that
 * exits before MPI_Init, and would leave the others waiting there. Open MPI's ends the job by itself.
 */
export function abortBeforeStart(launcher: Launcher, env: Environment = process.env): void {
  const descriptor = numberIn(env["PMI_FD"]);
  if (launcher.family !== "MPICH" || !launcher.exclusive || descriptor === undefined) return;
  try {
    writeSync(descriptor, "cmd=abort exitcode=1\n");
  } catch {
    // A wrapper script may have closed the channel; the exit code is then all there is.
  }
}
