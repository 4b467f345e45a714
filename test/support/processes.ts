import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { eventually } from "./liveness";
import { projectRoot, testNeeding } from "./needs";

/**
 * What Open MPI's launcher prints now and then on a busy machine, about harmless races of its own: its child has set its
 * process group first, or a rank has closed a socket first.
 */
const LAUNCHER_NOISE =
  /^(\[.*\] plm:rsh: Warning: setpgid\(\d+,\d+\) failed in parent|\[warn\] Epoll \w+\(\d+\) on fd).*\n/gm;

/** Runs a command from the project's root to its end. The `timeout` only ends a hang: it is no measure of speed. */
export async function runCommand(command: string[], { env = {}, cwd = projectRoot, timeout = 150_000 } = {}) {
  const started = performance.now();
  const child = Bun.spawn(command, { cwd, env: { ...process.env, ...env }, stdout: "pipe", stderr: "pipe", timeout });
  const [stdout, stderr, code] = await Promise.all([child.stdout.text(), child.stderr.text(), child.exited]);
  return { stdout, stderr: stderr.replace(LAUNCHER_NOISE, ""), code, ms: performance.now() - started };
}

/** Runs a command on a terminal of 60 columns, and gives all that it wrote there. */
export async function runOnTerminal(command: string[], env = {}) {
  // The command may exit before its last output is read, so a mark follows that.
  const END = "<end of output>";
  let output = "";
  const child = Bun.spawn(["sh", "-c", `"$@"; code=$?; printf '${END}'; exit $code`, "sh", ...command], {
    cwd: projectRoot,
    env: { ...process.env, TERM: "xterm", ...env },
    terminal: { cols: 60, rows: 20, data: (_, bytes) => (output += Buffer.from(bytes)) },
  });
  const code = await child.exited;
  await eventually(() => output.endsWith(END));
  child.terminal.close();
  return { output: output.slice(0, -END.length), code };
}

/** Debian installs each MPI's launcher under its own name. */
export const MPI_LAUNCHERS = { openmpi: "mpirun.openmpi", mpich: "mpirun.mpich" };

export const testWithMpi = (mpi = "openmpi") => testNeeding(MPI_LAUNCHERS[mpi], Bun.which(MPI_LAUNCHERS[mpi]));

/**
 * Words to put before a launcher. They spare each rank the search for fabrics and GPUs, a third of a short job, and MPI
 * picks the same transports without them.
 */
export const quickMpi = (network = "") => [
  "env",
  "HWLOC_PLUGINS_PATH=/nonexistent",
  "OMPI_MCA_pml=ob1",
  `OMPI_MCA_btl=self,vader${network && `,${network}`}`,
];

export function mpiCommand(mpi: string, locations: number) {
  // Open MPI's jobs share a folder unless told otherwise, and the first to end removes it under the others.
  const folder = ["--mca", "orte_top_session_dir", join(tmpdir(), `paragang-ompi-${crypto.randomUUID().slice(0, 8)}`)];
  const flags = mpi === "openmpi" ? ["--allow-run-as-root", "--oversubscribe", "--bind-to", "none", ...folder] : [];
  return [MPI_LAUNCHERS[mpi], ...flags, "-n", String(locations)];
}

/** Runs a program on real processes: over shared memory, or under `mpi` ("openmpi" or "mpich"). */
export function runProgram(file: string, { locations = 2, args = [], env = {}, mpi = "", ...options } = {}) {
  const program = [process.execPath, resolve(projectRoot, file), ...args];
  if (mpi) return runCommand([...quickMpi(), ...mpiCommand(mpi, locations), ...program], { ...options, env });
  return runCommand(program, { ...options, env: { PARAGANG_LOCATIONS: String(locations), ...env } });
}
