import { dlopen, type FFIFunction, type Library } from "bun:ffi";
import { ownTicket } from "../../../actors/launch/ticket";
import { detectLauncher } from "../../../actors/transport/mpi/launcher";
import { cacheLimit, digestOf, openCached } from "./cache";
import { compilerSetting, findCompiler, flagChoices, runCompiler } from "./compiler";

export { compilerSetting };

export interface LibraryOptions {
  /** Allows fused multiply-add, reordered sums and vector maths. */
  readonly fastMath?: boolean;
  /** Says nothing if there is no compiler, for code that has a fallback of its own. */
  readonly quiet?: boolean;
}

// Loaded code, not runtime state: simulated locations may share it.
const libraries = new Map<string, unknown>();
const warnings = new Set<string>();

/** A kernel belongs to no gang, so only the process can tell whether it is the one that speaks for its job. */
const isFirstOfJob = () => (ownTicket()?.id ?? detectLauncher()?.rank ?? 0) === 0;

function warnOnce(reason: string): void {
  if (warnings.has(reason) || !isFirstOfJob()) return;
  warnings.add(reason);
  console.warn(`paragang: kernels run as JavaScript, with the same results but more slowly, because ${reason}`);
}

/**
 * Builds C for this processor, or takes it from the cache, and loads `symbols` from it. Undefined if there is no
 * compiler, or it fails. `source` must be the library's own text.
 */
export function compileLibrary<const Symbols extends Record<string, FFIFunction>>(
  source: string,
  symbols: Symbols,
  { fastMath = false, quiet = false }: LibraryOptions = {},
): Library<Symbols>["symbols"] | undefined {
  const name = compilerSetting();
  const known = `${name} ${fastMath} ${Object.keys(symbols)} ${digestOf(source)}`;
  if (libraries.has(known)) return libraries.get(known) as Library<Symbols>["symbols"] | undefined;
  const compiler = findCompiler();
  const limit = cacheLimit();
  let loaded: Library<Symbols>["symbols"] | undefined;
  let reason =
    name === "none"
      ? "PARAGANG_CC is none"
      : `no C compiler "${name}" was found; install one, or name it in PARAGANG_CC`;
  if (compiler !== undefined) {
    const choices = flagChoices(fastMath);
    const key = digestOf([compiler.identity, ...choices, source].join("\0"));
    try {
      loaded = openCached(
        key,
        limit,
        (output) => runCompiler(compiler, source, choices, output),
        (path) => dlopen(path, symbols).symbols,
      );
    } catch (error) {
      reason = `${compiler.path} failed: ${(error as Error).message}`;
    }
  }
  if (loaded === undefined && !quiet) warnOnce(reason);
  libraries.set(known, loaded);
  return loaded;
}
