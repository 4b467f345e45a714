import { checkChoice } from "../../../actors/base/checks";
import { EnvironmentError } from "../../../actors/base/errors";
import { type Blas, openBlas } from "./blas";
import type { DenseKernel } from "./kernel";
import { wasmKernel } from "./wasm";

const USUAL_LIBRARIES =
  process.platform === "darwin"
    ? ["libopenblas.dylib", "/opt/homebrew/opt/openblas/lib/libopenblas.dylib"]
    : ["libopenblas.so.0", "libopenblas.so"];

export type BlasSearch = ({ readonly found: true } & Blas) | { readonly found: false; readonly reason: string };

// Loaded code, not runtime state: simulated locations may share it.
const searches = new Map<string, BlasSearch>();

function search(libraries: readonly string[]): BlasSearch {
  const failures: string[] = [];
  for (const library of libraries) {
    try {
      return { found: true, ...openBlas(library) };
    } catch (error) {
      failures.push(`${library}: ${(error as Error).message}`);
    }
  }
  return { found: false, reason: `no OpenBLAS could be loaded (${failures[0]})` };
}

/** Looks for the library that PARAGANG_BLAS names, or else for the system's OpenBLAS. Never throws. */
export function findBlas(): BlasSearch {
  const named = process.env.PARAGANG_BLAS ?? "";
  let result = searches.get(named);
  if (result === undefined) {
    result = search(named === "" ? USUAL_LIBRARIES : [named]);
    searches.set(named, result);
  }
  return result;
}

/** The kernel that PARAGANG_KERNEL asks for: by default the system's BLAS if there is one, and else WebAssembly. */
export function selectKernel(): DenseKernel {
  const wanted = checkChoice("PARAGANG_KERNEL", process.env.PARAGANG_KERNEL || "auto", ["auto", "blas", "wasm"]);
  if (wanted === "wasm") return wasmKernel();
  const blas = findBlas();
  if (blas.found) return blas.kernel;
  if (wanted === "auto" && !process.env.PARAGANG_BLAS) return wasmKernel();
  throw new EnvironmentError(
    `a system BLAS was asked for, but ${blas.reason}. Install OpenBLAS (Debian: libopenblas0), ` +
      "give its path in PARAGANG_BLAS, or set PARAGANG_KERNEL=wasm",
  );
}
