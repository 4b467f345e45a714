import { checkChoice } from "../../../actors/base/checks";
import { EnvironmentError } from "../../../actors/base/errors";
import { describeProcessor } from "../compile/compiler";
import { type Blas, openBlas } from "./blas";
import { compiledKernel } from "./compiled";
import type { DenseKernel } from "./kernel";
import { wasmKernel } from "./wasm";

const USUAL_LIBRARIES =
  process.platform === "darwin"
    ? ["libopenblas.dylib", "/opt/homebrew/opt/openblas/lib/libopenblas.dylib"]
    : ["libopenblas.so.0", "libopenblas.so"];

export type BlasSearch =
  /** `outdated` names the processor that OpenBLAS tuned for, if this one has wider vectors or fused multiply-add. */
  | ({ readonly found: true; readonly outdated: string | undefined } & Blas)
  | { readonly found: false; readonly reason: string };

// Loaded code, not runtime state: simulated locations may share it.
const searches = new Map<string, BlasSearch>();

/**
 * OpenBLAS's names for the processors that lack an instruction set. It also uses them for processors that it does not
 * know.
 */
const TARGETS_WITHOUT = {
  avx2: /\b(Katmai|Prescott|Atom|Core2|Penryn|Dunnington|Nehalem|Opteron|Barcelona|Bobcat|Sandybridge)\b/i,
  avx512f: /\b(Haswell|Zen)\b/i,
};

export function outdatedTarget(description: string, processor: string): string | undefined {
  const offered = Object.entries(TARGETS_WITHOUT).filter(([flag]) => processor.includes(` ${flag}`));
  return offered.map(([, targets]) => targets.exec(description)?.[0]).find((target) => target !== undefined);
}

function search(libraries: readonly string[]): BlasSearch {
  const failures: string[] = [];
  for (const library of libraries) {
    try {
      const blas = openBlas(library);
      return { found: true, ...blas, outdated: outdatedTarget(blas.description, describeProcessor()) };
    } catch (error) {
      failures.push(`${library}: ${(error as Error).message}`);
    }
  }
  return { found: false, reason: `no OpenBLAS could be loaded (${failures[0]})` };
}

/** Looks for the library that PARAGANG_BLAS names, or else for the system's OpenBLAS. Never throws. */
export function findBlas(): BlasSearch {
  const named = process.env["PARAGANG_BLAS"] ?? "";
  let result = searches.get(named);
  if (result === undefined) {
    result = search(named === "" ? USUAL_LIBRARIES : [named]);
    searches.set(named, result);
  }
  return result;
}

/**
 * The kernel that PARAGANG_KERNEL asks for. By default it is the system's BLAS, unless that is missing or outdated and
 * there is a compiler, and as a last resort WebAssembly. No timing decides, so every run rounds alike.
 */
export function selectKernel(): DenseKernel {
  const wanted = checkChoice("PARAGANG_KERNEL", process.env["PARAGANG_KERNEL"] || "auto", [
    "auto",
    "blas",
    "compiled",
    "wasm",
  ]);
  if (wanted === "wasm") return wasmKernel();
  if (wanted === "compiled") {
    const compiled = compiledKernel();
    if (compiled !== undefined) return compiled;
    throw new EnvironmentError(
      "PARAGANG_KERNEL=compiled needs a working C compiler; install one, or name it in PARAGANG_CC",
    );
  }
  const blas = findBlas();
  const chooses = wanted === "auto" && !process.env["PARAGANG_BLAS"];
  if (blas.found) return (chooses && blas.outdated && compiledKernel(blas.kernel)) || blas.kernel;
  if (chooses) return compiledKernel() ?? wasmKernel();
  throw new EnvironmentError(
    `a system BLAS was asked for, but ${blas.reason}. Install OpenBLAS (Debian: libopenblas0), ` +
      "give its path in PARAGANG_BLAS, or set PARAGANG_KERNEL=wasm",
  );
}
