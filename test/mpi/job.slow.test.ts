import { testWithMpi } from "../support/processes";
import { JOB_CASES, RARER_JOB_CASES } from "./job-cases";

for (const mpi of ["openmpi", "mpich"]) {
  for (const [name, check] of Object.entries({ ...JOB_CASES, ...RARER_JOB_CASES })) {
    testWithMpi(mpi)(`${name} (${mpi})`, () => check(mpi), 300_000);
  }
}
