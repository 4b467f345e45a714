import { existsSync, mkdirSync, readFileSync, renameSync, rmSync } from "node:fs";
import { homedir } from "node:os";
import { basename, join } from "node:path";
import { type Mpi, runText } from "./programs";

/** Generated inputs and compiled peers. It may be deleted at any time. */
export const cacheFolder =
  process.env.PARAGANG_BENCH_CACHE ?? join(process.env.XDG_CACHE_HOME ?? join(homedir(), ".cache"), "paragang-bench");

/** The path of the cached file or folder `name`. The first time, `make` must create it at the path that it is given. */
export async function cached(name: string, make: (path: string) => unknown): Promise<string> {
  const path = join(cacheFolder, name);
  if (existsSync(path)) return path;
  mkdirSync(cacheFolder, { recursive: true });
  // An interrupted run must not leave half an input under the final name.
  const partial = join(cacheFolder, `partial-${process.pid}-${name}`);
  try {
    await make(partial);
    renameSync(partial, path);
  } finally {
    rmSync(partial, { recursive: true, force: true });
  }
  return path;
}

/** Flags for `compileC`. The compiler's choice of vector width is not always the best, so a tuned peer is built both ways. */
export const VECTOR_WIDTHS = process.arch === "x64" ? [[], ["-mprefer-vector-width=512"]] : [[]];

/** Compiles one C file with `-O3 -march=native`, once per source and flags, and gives the binary's path. */
export function compileC(source: string, { mpi, flags = [] }: { mpi?: Mpi; flags?: string[] } = {}): Promise<string> {
  const command = [mpi ? `mpicc.${mpi}` : "cc", "-O3", "-march=native", source, ...flags, "-lm"];
  const version = Bun.hash(`${command.join(" ")}\n${readFileSync(source, "utf8")}`).toString(36);
  return cached(`${basename(source, ".c")}-${version}`, (binary) => runText([...command, "-o", binary]));
}
