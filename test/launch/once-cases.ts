import { expect } from "bun:test";
import { readFileSync } from "node:fs";
import { mpiCommand, quickMpi, runCommand } from "../support/processes";
import { scratch } from "../support/scratch";

export const SETUP = `${import.meta.dir}/programs/setup.ts`;

export async function expectShared(mpi = "") {
  using folder = scratch();
  const command = [
    ...(mpi ? [...quickMpi(), ...mpiCommand(mpi, 2)] : []),
    process.execPath,
    SETUP,
    "shared",
    folder.file("log"),
  ];
  const env = { PARAGANG_LOCATIONS: "2" };
  const { stdout, stderr, code } = await runCommand(["sh", "-c", 'echo piped | "$@"', "sh", ...command], { env });
  expect([stderr, code]).toEqual(["", 0]);
  const [[first, second], below] = JSON.parse(stdout);
  expect(first).toEqual([
    { input: "piped\n", id: expect.any(Number), failure: "RangeError", sum: 6e6 },
    "ArgumentError",
  ]);
  expect([second, below, readFileSync(folder.file("log"), "utf8")]).toEqual([first, "below", "ran "]);
}
