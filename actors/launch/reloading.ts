/** What `bun --watch` and `bun --hot` need from a process that starts others. */
import { readdirSync, readFileSync } from "node:fs";
import { dirname, extname } from "node:path";
import { fileURLToPath } from "node:url";
import { tryLibc } from "../base/machine/libc";
import { TICKET_VARIABLE } from "./ticket";

const hasFlag = (flag: string) => process.execArgv.includes(flag);
const LOADERS = {
  ".ts": "ts",
  ".mts": "ts",
  ".cts": "ts",
  ".tsx": "tsx",
  ".js": "jsx",
  ".mjs": "js",
  ".cjs": "js",
  ".jsx": "jsx",
} as const;

/** Bun watches the files that this process has imported. An import as text adds one without running it. */
export async function watchSources(url: string): Promise<void> {
  if (!hasFlag("--watch") && !hasFlag("--hot")) return;
  const files = new Set([fileURLToPath(url)]);
  for (const file of files) {
    await import(file, { with: { type: "text" } }).catch(() => {});
    for (const imported of importsOf(file)) files.add(imported);
  }
}

/** The project's own files only. One that does not parse or resolve is for the locations to report. */
function importsOf(file: string): string[] {
  const attempt = <Found>(find: () => Found[]) => {
    try {
      return find();
    } catch {
      return [];
    }
  };
  const loader = LOADERS[extname(file) as keyof typeof LOADERS];
  if (loader === undefined) return [];
  return attempt(() => new Bun.Transpiler({ loader }).scanImports(readFileSync(file, "utf8").replace(/^#!.*/, "")))
    .filter(({ path }) => !/^paragang(\/|$)/.test(path))
    .flatMap(({ path }) => attempt(() => [Bun.resolveSync(path, dirname(file))]))
    .filter((path) => path.startsWith("/") && !path.includes("/node_modules/"));
}

interface Running {
  readonly file: string;
  readonly generation: object;
  readonly stop: () => unknown;
}

/** Under --hot this file is evaluated anew at each reload, and only the global object stays. */
const GENERATION = {};
const RUNNING = Symbol.for("paragang.running");

/**
 * Stops the jobs or pools of this file that were started before the last reload, and lists this one for the next. A pool
 * that the program keeps on `globalThis` is not launched again, and so goes on. Returns what takes it off the list.
 */
export function succeedEarlier(file: string, stop: () => unknown): () => void {
  if (!hasFlag("--hot")) return () => {};
  const globals = globalThis as { [RUNNING]?: Set<Running> };
  globals[RUNNING] ??= new Set();
  const running = globals[RUNNING];
  for (const earlier of running) if (earlier.file === file && earlier.generation !== GENERATION) earlier.stop();
  const own = { file, generation: GENERATION, stop };
  running.add(own);
  return () => running.delete(own);
}

let collected = false;

/**
 * --watch starts the script again in the same process, whose earlier locations are then dead and uncollected, or, if
 * the script listened for SIGTERM, still running. Call it before any new one is started.
 */
export function collectEarlierChildren(): void {
  if (collected || !hasFlag("--watch") || process.platform !== "linux") return;
  collected = true;
  const libc = tryLibc({ waitpid: { args: ["i32", "ptr", "i32"], returns: "i32" } });
  const read = (pid: string, file: string) => readFileSync(`/proc/${pid}/${file}`, "latin1");
  const ownName = read("self", "comm").trim();
  for (const pid of readdirSync("/proc").filter((name) => /^\d+$/.test(name))) {
    try {
      const [, name, state, parent] = /\((.*)\) (\w) (\d+) /s.exec(read(pid, "stat"))!;
      if (name !== ownName || Number(parent) !== process.pid) continue;
      // Our locations are recognised by the ticket in their environment. A zombie has no environment left to check.
      if (state !== "Z" && !read(pid, "environ").includes(`${TICKET_VARIABLE}={"supervisor":${parent},`)) continue;
      process.kill(Number(pid), "SIGKILL");
      libc?.waitpid(Number(pid), null, 0);
    } catch {
      // The process has gone.
    }
  }
}
