import { readFileSync } from "node:fs";
import { join, relative } from "node:path";

/** What a process may use: cores, and bytes of memory. Infinity where nothing limits it. */
export interface Limits {
  readonly cores: number;
  readonly memory: number;
}

/** A figure that a system gives as a limit. Each has its own way to say "none": "max", -1, 0 or no text at all. */
export function limitFrom(figure: string | number | undefined): number {
  return Number(figure) > 0 ? Number(figure) : Number.POSITIVE_INFINITY;
}

function textOf(...path: string[]): string {
  try {
    return readFileSync(join(...path), "utf8");
  } catch {
    return "";
  }
}

/**
 * The folders of this process's control group and of all groups above it, in each hierarchy that can limit cores or
 * memory. The formats of the two files are in cgroups(7) and proc(5).
 */
function groupFolders(root: string): string[] {
  const groups = [...textOf(root, "proc/self/cgroup").matchAll(/^\d+:([^:]*):(.*)$/gm)];
  const mounts = textOf(root, "proc/self/mountinfo").matchAll(/^(?:\S+ ){3}(\S+) (\S+) .* - (cgroup2?) \S+ (\S+)$/gm);
  const unescaped = (path: string) =>
    path.replace(/\\(\d{3})/g, (_, octal) => String.fromCharCode(Number(`0o${octal}`)));
  return [...mounts].flatMap(([, top, mountPoint, type, options]) => {
    // Version 2 has one hierarchy, which is listed with no controller.
    const controller =
      type === "cgroup2" ? "" : options!.split(",").find((name) => name === "cpu" || name === "memory");
    const group = groups.find(([, names]) => names!.split(",").some((name) => name === controller))?.[2];
    if (group === undefined) return [];
    // A container mounts only a part of the hierarchy, whose top is then the container's own group.
    const steps = relative(unescaped(top!), group).split("/");
    const below = steps[0] === ".." ? [] : steps.filter((step) => step !== "");
    return ["", ...below].map((_, depth) => join(root, unescaped(mountPoint!), ...below.slice(0, depth)));
  });
}

function coresIn(folder: string): number {
  const version2 = textOf(folder, "cpu.max");
  const [quota, period] = version2
    ? version2.split(" ")
    : [textOf(folder, "cpu.cfs_quota_us"), textOf(folder, "cpu.cfs_period_us")];
  return Math.ceil(limitFrom(Number(quota) / Number(period)));
}

function memoryIn(folder: string): number {
  // In version 1 this line also covers the groups above that a container cannot see.
  const inherited = /^hierarchical_memory_limit (\d+)/m.exec(textOf(folder, "memory.stat"))?.[1];
  const own = ["memory.max", "memory.high", "memory.limit_in_bytes"].map((file) => textOf(folder, file));
  return Math.min(...[inherited, ...own].map(limitFrom));
}

/** The tightest limits of this process's control groups, version 1 or 2. A part of a core counts as one. */
export function cgroupLimits(root = "/"): Limits {
  const folders = groupFolders(root);
  return { cores: Math.min(...folders.map(coresIn)), memory: Math.min(...folders.map(memoryIn)) };
}
