import { readFileSync } from "node:fs";

export function peakMegabytes(): number {
  // On Linux, resourceUsage would also count the peak of the process that this one was forked from.
  if (process.platform !== "linux") return process.resourceUsage().maxRSS / 1024;
  return Number(/VmHWM:\s*(\d+)/.exec(readFileSync("/proc/self/status", "utf8"))[1]) / 1024;
}
