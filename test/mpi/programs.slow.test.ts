import { expect } from "bun:test";
import { runCommand, runProgram, testWithMpi } from "../support/processes";
import { CONFORMANCE, CONFORMS, TIGHTEST } from "./conformance";
import { testOnTwoHosts, twoHosts } from "./two-hosts";

for (const mpi of ["openmpi", "mpich"]) {
  for (const [bounds, env] of Object.entries({ usual: {}, tightest: TIGHTEST })) {
    for (const locations of [1, 2, 3, 5]) {
      testWithMpi(mpi)(`the transport suite passes on ${locations} ranks, ${bounds} bounds (${mpi})`, async () => {
        expect(await runProgram(CONFORMANCE, { mpi, locations, env })).toMatchObject(CONFORMS);
      });
    }

    testOnTwoHosts(mpi)(`the transport suite passes on two hosts, ${bounds} bounds (${mpi})`, async () => {
      using hosts = twoHosts();
      expect(await runCommand([...hosts.launcher(mpi), process.execPath, CONFORMANCE], { env })).toMatchObject(
        CONFORMS,
      );
    });
  }

  testWithMpi(mpi)(`EP and IS class A verify (${mpi})`, async () => {
    const { stdout } = await runProgram("examples/nas.ts", { mpi, args: ["ep", "is", "--no-baseline"] });
    expect(stdout.match(/2 locations .* verified/g)).toHaveLength(2);
  });
}
