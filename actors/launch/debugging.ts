import { checkInteger } from "../base/checks";

/** With port 0, each process gets a free one, and prints its address. */
const ANY_PORT = "127.0.0.1:0";

/** The location that PARAGANG_INSPECT names, checked against the job's size. */
export function inspectedLocation(size: number): number | undefined {
  const { PARAGANG_INSPECT: text } = process.env;
  return text ? checkInteger("PARAGANG_INSPECT", /^\d+$/.test(text) ? Number(text) : text, 0, size - 1) : undefined;
}

export const isInspected = (): boolean => process.execArgv.some((flag) => /^--inspect(-wait|-brk)?(=|$)/.test(flag));

/**
 * The flag that opens a location to a debugger. All locations get one or none, since Bun then transpiles differently,
 * and they compare the text of their functions.
 */
export function inspectFlags(id: number, inspected: number | undefined): string[] {
  if (id === inspected) return [`--inspect-wait=${ANY_PORT}`];
  return inspected !== undefined || isInspected() ? [`--inspect=${ANY_PORT}`] : [];
}

/** Gives each location's profile a name of its own, that says whose it is. The last of two like flags counts. */
export function profileFlags(id: number): string[] {
  const flags = process.execArgv;
  return ["--cpu-prof", "--heap-prof"].flatMap((kind) => {
    const at = flags.findLastIndex((flag) => flag === `${kind}-name` || flag.startsWith(`${kind}-name=`));
    const given = at < 0 ? undefined : flags[at]!.slice(`${kind}-name=`.length) || flags[at + 1];
    if (given !== undefined) return [`${kind}-name=${given.replace(/(\.[^./]*)?$/, `.location-${id}$1`)}`];
    const isPlain = kind === "--cpu-prof" && flags.includes(kind) && !flags.includes("--cpu-prof-md");
    return isPlain ? [`${kind}-name=CPU.${Date.now()}.location-${id}.cpuprofile`] : [];
  });
}
