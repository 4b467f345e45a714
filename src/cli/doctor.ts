import { formatBytes } from "../../actors/base/bytes";
import { allocation } from "../../actors/base/machine/allocation";
import { checkBunVersion } from "../../actors/launch/supervisor";
import { integerSetting, resolveSettings } from "../../actors/location/settings";
import type { Family } from "../../actors/transport/mpi/launcher";
import { findLibrary, identify, LIBRARY_SETTING, PACKAGES } from "../../actors/transport/mpi/library";
import { freeBytes, MAX_LOCATIONS, planLayout, sharedMemoryFolder } from "../../actors/transport/shared-memory/region";
import { spillSettings } from "../dataflow/storage/spill-file";
import { cacheFolder, cacheLimit, isPrivateFolder } from "../kernels/compile/cache";
import { compilerSetting, findCompiler } from "../kernels/compile/compiler";
import { probeCompiler } from "../kernels/compile/library";
import { findBlas, selectKernel } from "../kernels/dense/select";

const LABEL_WIDTH = 15;
const LAUNCHERS: Record<Family, string[]> = {
  "Open MPI": ["mpirun.openmpi", "orterun", "prterun"],
  MPICH: ["mpirun.mpich", "mpiexec.hydra"],
};

const defaultLocations = () => Math.min(MAX_LOCATIONS, allocation().cores);

function bun(): string[] {
  checkBunVersion();
  return [`${Bun.version} on ${process.platform} ${process.arch}`];
}

function cores(): string[] {
  const setting = integerSetting("locations", undefined, "PARAGANG_LOCATIONS");
  const locations = setting ? `PARAGANG_LOCATIONS is ${setting}` : `a job has ${defaultLocations()} locations`;
  return [`${allocation().cores} usable, with ${formatBytes(allocation().memory)} of memory; ${locations}`];
}

function settings(): string[] {
  const { memory } = resolveSettings();
  const { folder, limit } = spillSettings();
  const budget = memory === undefined ? "its share of half the memory" : formatBytes(memory);
  const quota = limit === Infinity ? "" : `, up to ${formatBytes(limit)}`;
  return [`a location may hold ${budget}, and then spills to ${folder}${quota}`];
}

function sharedMemory(): string[] {
  const folder = sharedMemoryFolder();
  let free: number;
  try {
    free = freeBytes(folder);
  } catch (error) {
    throw new Error(`cannot use ${folder} (${(error as Error).message}); name another folder in PARAGANG_SHM_DIR`);
  }
  planLayout(defaultLocations() + 1, free, folder);
  return [`${formatBytes(free)} free in ${folder}`];
}

function mpi(family: Family): string[] {
  const library = findLibrary(family);
  if ("failures" in library) {
    return [`not found; only jobs across hosts need an MPI. Debian: apt install ${PACKAGES[family]}`];
  }
  const launcher = LAUNCHERS[family].map((name) => Bun.which(name)).find((path) => path !== null);
  return [`${library.version} (${library.path})`, `launcher: ${launcher ?? "not on PATH"}`];
}

function chosenMpi(path: string): string[] {
  try {
    return [`${LIBRARY_SETTING} names ${identify(path).version} (${path})`];
  } catch (error) {
    throw new Error(`${LIBRARY_SETTING} names no usable MPI library: ${(error as Error).message}`);
  }
}

/** Builds a small library, since a compiler that is found may still lack its headers or its linker. */
function kernels(): string[] {
  const problem = probeCompiler();
  if (problem === undefined) {
    const folder = cacheFolder();
    const cache = isPrivateFolder(folder)
      ? `up to ${formatBytes(cacheLimit())} in ${folder}`
      : `none, as ${folder} is not a folder that you alone can write; set PARAGANG_CACHE`;
    return [`compiled by ${findCompiler()!.path}`, `cache: ${cache}`];
  }
  if (!["cc", "none"].includes(compilerSetting())) throw new Error(problem);
  return [`run as JavaScript, because ${problem}`];
}

const DENSE_KERNELS = { blas: "OpenBLAS", compiled: "paragang's own compiled kernel", wasm: "slower WebAssembly" };

function blas(): string[] {
  const used = `dense algebra uses ${DENSE_KERNELS[selectKernel().name]}`;
  const search = findBlas();
  if (!search.found) return [`not found; ${used}. Debian: apt install libopenblas0`];
  const outdated = `it runs its code for "${search.outdated}" processors, which leaves this one's widest vectors unused`;
  return [`${search.description} (${search.library})`, ...(search.outdated ? [outdated] : []), used];
}

async function openCl(): Promise<string[]> {
  const { findOpenCL } = await import("../device/discovery");
  const search = findOpenCL();
  if (!search.found) return [`not found; only paragang/device needs it: ${search.reason}`];
  return search.devices.map(({ index, name, kind, computeUnits, memory, doublePrecision }) => {
    const precision = doublePrecision ? "double precision" : "single precision only";
    return `device ${index}: ${name} (${kind}, ${computeUnits} units, ${formatBytes(memory)}, ${precision})`;
  });
}

/**
 * Prints what this machine offers and what to install, and gives the exit code. A missing optional library is
 * no problem; whatever would stop a job that needs nothing more, or a setting that cannot be met, is.
 */
export async function doctor(): Promise<number> {
  const chosen = process.env[LIBRARY_SETTING];
  const checks: Record<string, () => string[] | Promise<string[]>> = {
    Bun: bun,
    Cores: cores,
    Settings: settings,
    "Shared memory": sharedMemory,
    "Open MPI": () => mpi("Open MPI"),
    MPICH: () => mpi("MPICH"),
    ...(chosen ? { "Chosen MPI": () => chosenMpi(chosen) } : {}),
    Kernels: kernels,
    BLAS: blas,
    OpenCL: openCl,
  };
  let code = 0;
  for (const [label, check] of Object.entries(checks)) {
    let lines: string[];
    try {
      lines = await check();
    } catch (error) {
      lines = [`PROBLEM: ${(error as Error).message}`];
      code = 1;
    }
    console.log(label.padEnd(LABEL_WIDTH) + lines.join(`\n${" ".repeat(LABEL_WIDTH)}`));
  }
  return code;
}
