import { readFileSync } from "node:fs";
import { constants } from "node:os";
import { LocationLostError } from "../base/errors";

/** How a location's process ended. */
export interface Ending {
  readonly id: number;
  readonly code: number | null;
  readonly signal: NodeJS.Signals | null;
  /** The last of its error output. */
  readonly lastWords: string;
}

/** How many processes the kernel has killed for want of memory, where it says. */
export function outOfMemoryKills(): number {
  for (const file of ["/sys/fs/cgroup/memory.events", "/proc/vmstat"]) {
    try {
      const count = /^oom_kill (\d+)/m.exec(readFileSync(file, "latin1"))?.[1];
      if (count !== undefined) return Number(count);
    } catch {
      // Not every system has the file.
    }
  }
  return 0;
}

const OUT_OF_MEMORY = /out of memory|OutOfMemory|MemoryExhaustion|ENOMEM/i;
/** The address that the engine crashes on deliberately, as it does when its heap cannot grow. */
const ENGINE_ABORT = "0xBBADBEEF";
const REMEDY = "Use fewer locations, or lower PARAGANG_MEMORY so that dataflow spills sooner.";

function causeOf({ code, signal, lastWords }: Ending, kernelKilled: boolean): string {
  if (signal === "SIGKILL" && kernelKilled) return `ran out of memory, and the kernel killed it (SIGKILL). ${REMEDY}`;
  if (signal === null) return `exited with code ${code} before the job ended`;
  if (signal !== "SIGKILL" && OUT_OF_MEMORY.test(lastWords)) return `ran out of memory (${signal}). ${REMEDY}`;
  if (lastWords.includes(ENGINE_ABORT)) return `probably ran out of memory: the engine gave up (${signal}). ${REMEDY}`;
  if (signal === "SIGBUS") return "was killed by SIGBUS; the file system that holds shared memory may be full";
  return `was killed by ${signal}`;
}

/** `kernelKilled`: the kernel has killed some process for memory since the job began. */
export function deathError(ending: Ending, kernelKilled: boolean): LocationLostError {
  const error = new LocationLostError(`location ${ending.id} ${causeOf(ending, kernelKilled)}`);
  return Object.assign(error, { location: ending.id });
}

/** As a shell would report it. */
export function exitCodeOf({ code, signal }: Pick<Ending, "code" | "signal">): number {
  return signal === null ? (code ?? 1) : 128 + constants.signals[signal];
}
