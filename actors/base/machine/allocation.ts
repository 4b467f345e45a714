import { availableParallelism, totalmem } from "node:os";
import { cgroupLimits, type Limits, limitFrom } from "./cgroups";

/** What Slurm has allocated on this node, which it need not enforce. The variables are those of sbatch(1) and srun(1). */
export function slurmLimits(env: Record<string, string | undefined> = process.env): Limits {
  const onNode = env["SLURM_CPUS_ON_NODE"] ?? env["SLURM_CPUS_PER_TASK"];
  // A batch script has the cores of all its tasks; one of several tasks has only its own.
  const cores = Number(env["SLURM_STEP_NUM_TASKS"]) > 1 ? (env["SLURM_CPUS_PER_TASK"] ?? onNode) : onNode;
  const megabytes = env["SLURM_MEM_PER_NODE"] ?? Number(env["SLURM_MEM_PER_CPU"]) * Number(onNode);
  return { cores: Math.ceil(limitFrom(cores)), memory: limitFrom(megabytes) * 2 ** 20 };
}

// Cached, since it takes some twenty files to read and is the same for the whole process.
let groupLimits: Limits | undefined;

/**
 * What this process may really use: the least of the machine, its affinity mask, its control groups and its Slurm job.
 * The memory is for all the job's processes on this host together. Every default and limit is derived from this.
 */
export function allocation(): Limits {
  groupLimits ??= cgroupLimits();
  const slurm = slurmLimits();
  return {
    cores: Math.min(availableParallelism(), groupLimits.cores, slurm.cores),
    memory: Math.min(totalmem(), groupLimits.memory, slurm.memory),
  };
}
