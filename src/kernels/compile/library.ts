import { dlopen, type FFIFunction, type Library } from "bun:ffi";
import { ownTicket } from "../../../actors/launch/ticket";
import { detectLauncher } from "../../../actors/transport/mpi/launcher";
import { cacheLimit, digestOf, openCached } from "./cache";
import { compilerSetting, findCompiler, flagChoices, runCompiler } from "./compiler";

export { compilerSetting };

export interface LibraryOptions {
  /** Allows fused multiply-add, reordered sums and vector maths. */
  readonly fastMath?: boolean;
  /** Allows fused multiply-add alone. */
  readonly fusedMultiplyAdd?: boolean;
  /** Says nothing if there is no compiler, for code that has a fallback of its own. */
  readonly quiet?: boolean;
}

// Loaded code, not runtime state: simulated locations may share it.
const libraries = new Map<string, unknown>();
const warnings = new Set<string>();

/** Only one process of a job warns. A kernel has no gang to ask for its rank, so the process's environment decides. */
const isFirstOfJob = () => (ownTicket()?.id ?? detectLauncher()?.rank ?? 0) === 0;

function warnOnce(reason: string): void {
  if (warnings.has(reason) || !isFirstOfJob()) return;
  warnings.add(reason);
  console.warn(`paragang: kernels run as JavaScript, with the same results but more slowly, because ${reason}`);
}

type Symbols = Record<string, FFIFunction>;
type Outcome<S extends Symbols> =
  { symbols: Library<S>["symbols"]; problem?: undefined } | { symbols?: undefined; problem: string };

function load<S extends Symbols>(source: string, symbols: S, choices: string[][]): Outcome<S> {
  const compiler = findCompiler();
  const name = compilerSetting();
  if (name === "none") return { problem: "PARAGANG_CC is none" };
  if (compiler === undefined)
    return { problem: `no C compiler "${name}" was found; install one (Debian: gcc), or name it in PARAGANG_CC` };
  const key = digestOf([compiler.identity, ...choices, source].join("\0"));
  const limit = cacheLimit();
  try {
    return openCached(
      key,
      limit,
      (output) => runCompiler(compiler, source, choices, output),
      (path) => dlopen(path, symbols),
    );
  } catch (error) {
    return { problem: `${compiler.path} failed: ${(error as Error).message}` };
  }
}

/**
 * Builds C for this processor, or takes it from the cache, and loads `symbols` from it. Undefined if there is no
 * compiler, or it fails. `source` must be the library's own text.
 */
export function compileLibrary<const S extends Symbols>(
  source: string,
  symbols: S,
  { fastMath = false, fusedMultiplyAdd = fastMath, quiet = false }: LibraryOptions = {},
): Library<S>["symbols"] | undefined {
  const known = `${compilerSetting()} ${fastMath} ${fusedMultiplyAdd} ${Object.keys(symbols)} ${digestOf(source)}`;
  const outcome = libraries.getOrInsertComputed(known, () =>
    load(source, symbols, flagChoices(fastMath, fusedMultiplyAdd)),
  ) as Outcome<S>;
  if (outcome.problem !== undefined && !quiet) warnOnce(outcome.problem);
  return outcome.symbols;
}

/** Why kernels would run as JavaScript; undefined if they compile. */
export function probeCompiler(): string | undefined {
  return load("#include <setjmp.h>\nvoid probe(void) {}", { probe: {} }, flagChoices(false, false)).problem;
}
