import { expect } from "bun:test";
import { existsSync } from "node:fs";
import { dataPath, testNeeding, testWithData } from "../support/needs";
import { MPI_LAUNCHERS, runProgram } from "../support/processes";
import { trimmed } from "../support/sizes";
import { sweep } from "../support/sweep";
import { checkGraphalytics, KNOWN_FIGURES, measureKnownGraphs } from "./reference";

const counts = trimmed([1, 2, 3, 5]);
const ALL_MATCH = { outputs: 24, faults: [] };

testWithData("all 24 Graphalytics outputs", () => sweep(checkGraphalytics, ALL_MATCH, { counts }));

testWithData("the figures of Wiki-Vote, karate and jagmesh7", () =>
  sweep(measureKnownGraphs, KNOWN_FIGURES, { counts }),
);

async function checkProgram(options) {
  const { stdout, stderr, code } = await runProgram("test/graph/reference-program.ts", options);
  expect({ stderr, code }).toEqual({ stderr: "", code: 0 });
  expect(JSON.parse(stdout.split("\n")[0])).toEqual([options.locations, ALL_MATCH, KNOWN_FIGURES]);
}

testWithData("both on real processes", () => checkProgram({ locations: 3 }));

const testWithMpiAndData = testNeeding(
  "Open MPI and the reference data",
  Bun.which(MPI_LAUNCHERS.openmpi) && existsSync(dataPath()),
);
testWithMpiAndData("both under MPI", () => checkProgram({ locations: 2, mpi: "openmpi" }));
