import { expect } from "bun:test";
import { testOnTwoHosts, twoHosts } from "../mpi/two-hosts";
import { runCommand, runProgram, testWithMpi } from "../support/processes";
import { scratch } from "../support/scratch";

const PROGRAM = `${import.meta.dir}/programs/cluster.ts`;

function expectReport({ stdout, stderr, code }, size, count) {
  expect([stderr, code]).toEqual(["", 0]);
  expect(JSON.parse(stdout)).toEqual({
    reused: true,
    streams: [
      [1, 2],
      [0, 1, 2],
    ],
    spin: ["TimeoutError", 0],
    kill: ["ActorStoppedError", "killed"],
    count,
    failure: "Odd",
    retried: size,
    halves: [0, 1, 2],
    builds: [1, 1, 1],
    annotations: { user: 7 },
  });
}

for (const mpi of ["openmpi", "mpich"]) {
  testWithMpi(mpi)(`streams, effects and durable actors work in a pool of all ranks (${mpi})`, async () => {
    using folder = scratch();
    expectReport(await runProgram(PROGRAM, { mpi, locations: 2, args: [folder.path] }), 2, 1);
    expectReport(await runProgram(PROGRAM, { mpi, locations: 3, args: [folder.path] }), 3, 2);
  });
}

testOnTwoHosts("openmpi")("and across two hosts", async () => {
  using folder = scratch();
  using hosts = twoHosts();
  expectReport(await runCommand([...hosts.launcher(), process.execPath, PROGRAM, folder.path]), 2, 1);
});
