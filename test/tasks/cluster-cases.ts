import { expect } from "bun:test";

export const CLUSTER = `${import.meta.dir}/programs/cluster.ts`;

/** Checks a run of the scenario "everything", whose locations were on these hosts. */
export function expectEverything({ stdout, stderr, code }, hosts: number[]) {
  const size = hosts.length;
  // Each location has a member of the group, and the first and the last have one more actor.
  const stops = [...hosts.keys(), 0, size - 1].map((id) => `stopped at ${id}`).sort();
  expect([stderr.trim().split("\n").sort(), code]).toEqual([stops, 0]);
  expect(JSON.parse(stdout)).toEqual({
    size,
    squares: true,
    echoes: true,
    everyProcessWorks: true,
    hosts: hosts.map(() => hosts),
    relayed: [size - 1, 300_000],
    ring: size * 450_000,
    timeouts: ["TimeoutError", 1],
    failedRun: "bad luck",
    afterRestart: size,
    sameToken: true,
  });
}
