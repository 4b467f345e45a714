import { join } from "node:path";
import { mpiCommand } from "../../test/support/processes";

export type Mpi = "openmpi" | "mpich";

export interface RunOptions {
  args?: readonly (string | number)[];
  env?: Record<string, string>;
  cwd?: string;
  /** In seconds; 300 by default. */
  timeout?: number;
}

export const projectRoot = join(import.meta.dir, "../..");

/** Debian's packages install for its own interpreter, which need not be first on PATH. */
export const PYTHON = process.env.PARAGANG_BENCH_PYTHON ?? Bun.which("/usr/bin/python3") ?? "python3";

/** Runs a command to its end: its output and wall time. Throws, with its standard error, if it fails. */
export async function runText(command: readonly string[], options: RunOptions = {}) {
  const { args = [], env = {}, cwd = projectRoot, timeout = 300 } = options;
  const line = [...command, ...args.map(String)];
  const started = performance.now();
  const child = Bun.spawn(line, { cwd, env: { ...process.env, ...env }, stderr: "pipe", timeout: timeout * 1000 });
  const [stdout, stderr, code] = await Promise.all([child.stdout.text(), child.stderr.text(), child.exited]);
  const seconds = (performance.now() - started) / 1000;
  if (code !== 0) {
    throw new Error(`${line.join(" ")} ended with ${child.signalCode ?? code}:\n${(stderr || stdout).slice(-4000)}`);
  }
  return { stdout, stderr, seconds };
}

/** Runs a command and parses the last line of its output that starts with `{` or `[`. */
export async function runJson(command: readonly string[], options: RunOptions = {}) {
  const { stdout } = await runText(command, options);
  const line = stdout.split("\n").findLast((text) => /^[{[]/.test(text));
  if (!line) throw new Error(`${command.join(" ")} printed no line of JSON:\n${stdout.slice(-2000)}`);
  return JSON.parse(line);
}

/** The words that start `command` on `ranks` MPI ranks. Ranks are not pinned, just as locations are not. */
export const underMpi = (command: readonly string[], ranks: number, mpi: Mpi = "openmpi") => [
  ...mpiCommand(mpi, ranks),
  ...command,
];

/** Runs a Bun script, on `locations` locations if it calls `spmd`, and reads its JSON. With `mpi`, under that launcher. */
export function runBun(file: string, options: RunOptions & { locations?: number; mpi?: Mpi } = {}) {
  const { locations = 2, mpi } = options;
  const command = [process.execPath, file];
  if (mpi) return runJson(underMpi(command, locations, mpi), options);
  return runJson(command, { ...options, env: { PARAGANG_LOCATIONS: String(locations), ...options.env } });
}

/** Runs a native peer under an MPI launcher and reads its JSON. */
export function runMpi(binary: string, options: RunOptions & { ranks?: number; mpi?: Mpi } = {}) {
  return runJson(underMpi([binary], options.ranks ?? 2, options.mpi), options);
}

/** Runs a Python peer and reads its JSON. With `ranks`, under Open MPI. */
export function runPython(file: string, options: RunOptions & { ranks?: number } = {}) {
  const command = [PYTHON, file];
  return runJson(options.ranks ? underMpi(command, options.ranks) : command, options);
}
