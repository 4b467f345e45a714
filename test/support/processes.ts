import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { projectRoot, testNeeding } from "./needs";

/** Runs a command from the project's root to its end. */
export async function runCommand(command: string[], { env = {}, cwd = projectRoot, timeout = 60_000 } = {}) {
  const started = performance.now();
  const child = Bun.spawn(command, { cwd, env: { ...process.env, ...env }, stdout: "pipe", stderr: "pipe", timeout });
  const [stdout, stderr, code] = await Promise.all([child.stdout.text(), child.stderr.text(), child.exited]);
  return { stdout, stderr, code, ms: performance.now() - started };
}

/** Debian installs each MPI's launcher under its own name. */
export const MPI_LAUNCHERS = { openmpi: "mpirun.openmpi", mpich: "mpirun.mpich" };

export const testWithMpi = (mpi = "openmpi") => testNeeding(MPI_LAUNCHERS[mpi], Bun.which(MPI_LAUNCHERS[mpi]));

export function mpiCommand(mpi: string, locations: number) {
  // Open MPI's jobs share a folder unless told otherwise, and the first to end removes it under the others.
  const folder = ["--mca", "orte_top_session_dir", join(tmpdir(), `paragang-ompi-${crypto.randomUUID().slice(0, 8)}`)];
  const flags = mpi === "openmpi" ? ["--allow-run-as-root", "--oversubscribe", "--bind-to", "none", ...folder] : [];
  return [MPI_LAUNCHERS[mpi], ...flags, "-n", String(locations)];
}

/** Spares each rank the search for fabrics and GPUs, a third of a short job. MPI picks the same transport without it. */
const ONE_HOST = { OMPI_MCA_pml: "ob1", OMPI_MCA_btl: "self,vader", HWLOC_PLUGINS_PATH: "/nonexistent" };

/** Runs a program on real processes: over shared memory, or under `mpi` ("openmpi" or "mpich"). */
export function runProgram(file: string, { locations = 2, args = [], env = {}, mpi = "", ...options } = {}) {
  const program = [process.execPath, resolve(projectRoot, file), ...args];
  if (mpi) return runCommand([...mpiCommand(mpi, locations), ...program], { ...options, env: { ...ONE_HOST, ...env } });
  return runCommand(program, { ...options, env: { PARAGANG_LOCATIONS: String(locations), ...env } });
}
