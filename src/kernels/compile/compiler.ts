import { closeSync, existsSync, openSync, readSync, realpathSync, statSync } from "node:fs";
import { cpus } from "node:os";
import { compilerSetting } from "./definition";

export { compilerSetting };

export interface Compiler {
  readonly path: string;
  /** Differs between compilers, and between processors that they would build differently for. */
  readonly identity: string;
}

/** The model and the instruction sets of the first processor. The whole file is slow to read on a large host. */
export function describeProcessor(): string {
  if (!existsSync("/proc/cpuinfo")) return cpus()[0]?.model ?? "";
  const file = openSync("/proc/cpuinfo", "r");
  const bytes = Buffer.alloc(8192);
  const [first = ""] = bytes.toString("latin1", 0, readSync(file, bytes)).split("\n\n");
  closeSync(file);
  return first.match(/^(vendor_id|cpu family|model|flags|Features|CPU \w+|isa|cpu\s*:).*/gm)?.join("\n") ?? "";
}

/** Finds the compiler without running it, as a warm cache never needs to. */
export function findCompiler(): Compiler | undefined {
  const name = compilerSetting();
  const path = name === "none" ? null : Bun.which(name, { PATH: process.env["PATH"] ?? "" });
  if (path === null) return undefined;
  const { size, mtimeMs } = statSync(path);
  return {
    path,
    identity: [realpathSync(path), size, mtimeMs, process.platform, process.arch, describeProcessor()].join("\n"),
  };
}

/** The flags to try, best first. The last leave out all that a compiler or a C library may lack. */
export function flagChoices(fastMath: boolean, fusedMultiplyAdd: boolean): string[][] {
  const x86 = process.arch === "x64";
  // -ffast-math is avoided: it assumes that there is no NaN, and its libraries make the whole process flush to zero.
  const maths = [
    `-ffp-contract=${fusedMultiplyAdd ? "fast" : "off"}`,
    ...(fastMath ? ["-fassociative-math", "-freciprocal-math", "-fno-signed-zeros"] : []),
  ];
  const common = [
    "-O3",
    "-shared",
    "-fPIC",
    "-pipe",
    "-w",
    "-fno-math-errno",
    "-fno-trapping-math",
    "-fno-strict-aliasing",
    ...maths,
  ];
  const native = x86
    ? ["-march=native", "-mprefer-vector-width=512", "-fschedule-insns", "-fsched-pressure"]
    : ["-mcpu=native"];
  const vectorMaths =
    fastMath && x86 && process.platform === "linux" ? [[...common, ...native, "-DPG_VECTOR_MATH", "-lmvec"]] : [];
  return [...vectorMaths, [...common, ...native], common];
}

const TIME_LIMIT_MS = 120_000;

/** Builds a shared library at `output`. Throws the compiler's complaint if no choice of flags works. */
export function runCompiler({ path }: Compiler, source: string, choices: readonly string[][], output: string): void {
  let complaint = "";
  for (const flags of choices) {
    const command = [path, "-x", "c", "-", "-o", output, ...flags, "-lm"];
    const run = Bun.spawnSync(command, { stdin: Buffer.from(source), env: process.env, timeout: TIME_LIMIT_MS });
    if (run.success) return;
    const lines = run.stderr.toString().trim().split("\n");
    complaint =
      lines.find((line) => line.includes("error")) ?? (lines[0] || `it ended with ${run.signalCode ?? run.exitCode}`);
    if (run.exitedDueToTimeout) break;
  }
  throw new Error(complaint);
}
