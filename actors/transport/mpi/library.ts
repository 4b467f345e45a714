import { linkSymbols, type Pointer } from "bun:ffi";
import { existsSync, readdirSync, realpathSync } from "node:fs";
import { dirname, join } from "node:path";
import { cText } from "../../base/bytes";
import { EnvironmentError } from "../../base/errors";
import { keepingSignalHandlers } from "../../base/machine/signal-handlers";
import { Mpi } from "./binding";
import type { Environment, Family, Launcher } from "./launcher";
import { LOAD_GLOBALLY, LOAD_LOCALLY, openLibc, openLoader, textOf } from "./libc";

export const LIBRARY_SETTING = "PARAGANG_MPI_LIBRARY";

const FILE_NAMES: Record<Family, string[]> =
  process.platform === "darwin"
    ? { "Open MPI": ["libmpi.40.dylib"], MPICH: ["libmpi.12.dylib"] }
    : { "Open MPI": ["libmpi.so.40"], MPICH: ["libmpi.so.12", "libmpich.so.12"] };

export const PACKAGES: Record<Family, string> = { "Open MPI": "openmpi-bin", MPICH: "mpich" };

export interface Library {
  readonly path: string;
  readonly family: Family;
  /** Such as "Open MPI v4.1.4". */
  readonly version: string;
}

/** UCX, which both families may load, takes over signals that the JavaScript engine needs, WebAssembly's among them. */
function keepSignals(): void {
  const { setenv } = openLibc();
  setenv(cText("UCX_ERROR_SIGNALS"), cText(""), 0);
  setenv(cText("UCX_DEBUG_SIGNO"), cText("0"), 0);
}

/** Loads a library and gives its symbols' addresses, 0 for one that it lacks. */
function load(path: string, mode: number): (name: string) => number {
  keepSignals();
  const loader = openLoader();
  const handle = keepingSignalHandlers(() => loader.dlopen(cText(path), mode));
  if (!handle) throw new Error(String(loader.dlerror()));
  return (name) => Number(loader.dlsym(handle, cText(name)));
}

/** Asks a library what it is, without starting MPI or exposing its symbols. Throws if it is no MPI that we know. */
export function identify(path: string): Library {
  const symbol = load(path, LOAD_LOCALLY);
  const ptr = symbol("MPI_Get_library_version") as Pointer;
  if (!ptr) throw new Error(`${path} is not an MPI 3 library`);
  const text = Buffer.alloc(8192);
  linkSymbols({ ask: { ptr, args: ["ptr", "ptr"], returns: "i32" } }).symbols.ask(text, new Int32Array(1));
  const version = textOf(text).split(/[,\n]/)[0]!.replace(/\s+/g, " ").replace(" Version:", "").trim();
  if (symbol("ompi_mpi_comm_world")) return { path, family: "Open MPI", version };
  // MPICH's mpi.h names this function in MPI_DUP_FN, so every library with its binary interface exports it.
  if (symbol("MPIR_Dup_fn")) return { path, family: "MPICH", version };
  throw new Error(`${path} (${version}) has the binary interface of neither Open MPI nor MPICH`);
}

/** The library folders of an MPI installed under its own prefix, which the system's loader may not search. */
function foldersBesideLauncher(env: Environment): string[] {
  const launcher = Bun.which("mpiexec", { PATH: env["PATH"] ?? "" });
  const prefixes = [env["OPAL_PREFIX"], launcher && dirname(dirname(realpathSync(launcher)))];
  return prefixes.flatMap((prefix) => (prefix ? [join(prefix, "lib"), join(prefix, "lib64")] : []));
}

/** Cray MPICH has a library for each compiler, such as libmpi_gnu_91.so.12. Its modules say in which folders. */
export function crayLibraries(env: Environment): string[] {
  const prefixes = [env["CRAY_MPICH_DIR"], env["MPICH_DIR"]].flatMap((prefix) => (prefix ? [join(prefix, "lib")] : []));
  const searched = [env["CRAY_LD_LIBRARY_PATH"], env["LD_LIBRARY_PATH"]].flatMap((list) => list?.split(":") ?? []);
  return [...new Set([...prefixes, ...searched, "/opt/cray/pe/lib64"])].flatMap((folder) => {
    try {
      const names = readdirSync(folder).filter((name) => /^libmpi_\w+\.so\.12$/.test(name));
      return names.sort().map((name) => join(folder, name));
    } catch {
      return [];
    }
  });
}

/** The installed library of `family`, or why each candidate failed. */
export function findLibrary(family: Family, env: Environment = process.env): Library | { failures: string[] } {
  const names = FILE_NAMES[family];
  const beside = foldersBesideLauncher(env).flatMap((folder) => names.map((name) => join(folder, name)));
  const cray = family === "MPICH" ? crayLibraries(env) : [];
  const failures: string[] = [];
  for (const path of [...beside.filter((file) => existsSync(file)), ...cray, ...names]) {
    try {
      const library = identify(path);
      if (library.family === family) return library;
      failures.push(`${path} is ${library.version}`);
    } catch (error) {
      failures.push((error as Error).message);
    }
  }
  return { failures };
}

function chosenByUser(path: string, launcher: Launcher): Library {
  let library: Library;
  try {
    library = identify(path);
  } catch (error) {
    throw new EnvironmentError(
      `${LIBRARY_SETTING} names no usable MPI library: ${(error as Error).message}. ` +
        `Set it to the path of ${launcher.family}'s library, or unset it.`,
    );
  }
  if (launcher.exclusive && library.family !== launcher.family) {
    throw new EnvironmentError(
      `${LIBRARY_SETTING} names ${library.version}, but ${launcher.name} started this job, and every process would ` +
        `run alone. Unset ${LIBRARY_SETTING}, or use ${library.family}'s launcher.`,
    );
  }
  return library;
}

/** The library that goes with `launcher`, unless the environment names one. */
export function chooseLibrary(launcher: Launcher, env: Environment = process.env, find = findLibrary): Library {
  const path = env[LIBRARY_SETTING];
  if (path) return chosenByUser(path, launcher);
  const other = launcher.family === "MPICH" ? "Open MPI" : "MPICH";
  const failures: string[] = [];
  for (const family of launcher.exclusive ? [launcher.family] : [launcher.family, other as Family]) {
    const found = find(family, env);
    if ("path" in found) return found;
    failures.push(...found.failures);
  }
  throw new EnvironmentError(
    `${launcher.name} started this job, but ${launcher.family}'s library was not found (${failures.join("; ")}). ` +
      `Install it on every host (Debian: apt install ${PACKAGES[launcher.family]}), load your cluster's MPI module, ` +
      `or set ${LIBRARY_SETTING} to the library's path.`,
  );
}

export function bind({ path, family }: Library): Mpi {
  // Open MPI's plug-ins look for its symbols in the global scope.
  const symbol = load(path, LOAD_GLOBALLY);
  return new Mpi(family, (name) => {
    const address = symbol(name);
    if (address) return address;
    throw new EnvironmentError(`${path} lacks ${name}. Set ${LIBRARY_SETTING} to a library of MPI 3 or later.`);
  });
}
