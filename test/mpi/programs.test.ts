import { describe, expect } from "bun:test";
import { existsSync } from "node:fs";
import { dataPath, testNeeding } from "../support/needs";
import { MPI_LAUNCHERS, runProgram, testWithMpi } from "../support/processes";
import { isFullSize } from "../support/sizes";
import { CONFORMANCE, CONFORMS, TIGHTEST } from "./conformance";

const MOBY_DICK = dataPath("text/moby-dick-2701-0.txt");

async function outputOf(file, options) {
  const { stdout, stderr, code } = await runProgram(file, { locations: 3, ...options });
  expect([code, stderr]).toEqual([0, ""]);
  return stdout;
}

for (const mpi of ["openmpi", "mpich"]) {
  describe.concurrent(mpi, () => {
    if (isFullSize) {
      testWithMpi(mpi)("the transport keeps its bounds and order, and its pointers under collection", async () => {
        expect(await outputOf("test/mpi/programs/transport.ts", { mpi })).toBe("ok\n");
      });
    }

    testWithMpi(mpi)("the transport suite passes", async () => {
      const options = mpi === "openmpi" ? { locations: 2 } : { locations: 3, env: TIGHTEST };
      expect(await runProgram(CONFORMANCE, { mpi, ...options })).toMatchObject(CONFORMS);
    });

    testWithMpi(mpi)("EP and IS verify", async () => {
      const output = await outputOf("examples/nas.ts", { mpi, args: ["ep", "is", "--class", "S", "--no-baseline"] });
      expect(output.match(/3 locations .* verified/g)).toHaveLength(2);
    });

    const isReady = Bun.which(MPI_LAUNCHERS[mpi]) && existsSync(MOBY_DICK);
    testNeeding(`${MPI_LAUNCHERS[mpi]} and the reference data`, isReady)(
      "word count gives Moby Dick's counts",
      async () => {
        const output = await outputOf("test/programs/wordcount.ts", { mpi, args: [MOBY_DICK, "--top", "3"] });
        expect(output).toBe("222148 words, 17144 distinct\nthe 14715\nof 6742\nand 6517\n");
      },
    );
  });
}
