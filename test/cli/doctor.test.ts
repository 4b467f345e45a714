import { expect, test } from "bun:test";
import { availableParallelism } from "node:os";
import { runCommand, testWithMpi } from "../support/processes";
import { scratch } from "../support/scratch";

const doctor = (env = {}) => runCommand([process.execPath, "src/cli/main.ts", "doctor"], { env });

testWithMpi()("doctor reports Bun, cores, shared memory and each library", async () => {
  const { stdout, code } = await doctor();
  expect(code).toBe(0);
  expect(stdout).toContain(`${Bun.version} on ${process.platform}`);
  expect(stdout).toMatch(new RegExp(`^Cores +${availableParallelism()} usable`, "m"));
  expect(stdout).toMatch(/^Shared memory +[\d.]+ \w+ free in \//m);
  expect(stdout).toMatch(/^Open MPI +Open MPI v\d.*\n +launcher: \/.*mpirun/m);
  expect(stdout).toMatch(/^MPICH +(MPICH \d|not found.*apt install mpich)/m);
  expect(stdout).toMatch(/^BLAS +(OpenBLAS|not found.*apt install)/m);
  expect(stdout).toMatch(/^OpenCL +(device 0: |not found.*install)/im);
});

test("doctor names each setting that cannot be met, and what to install", async () => {
  using noDrivers = scratch();
  const { stdout, code } = await doctor({
    PARAGANG_SHM_DIR: "/no/such/folder",
    PARAGANG_MPI_LIBRARY: "/no/such/libmpi.so",
    PARAGANG_BLAS: "/no/such/libblas.so",
    OCL_ICD_VENDORS: noDrivers.path,
  });
  expect(code).toBe(1);
  expect(stdout).toMatch(/^Shared memory +PROBLEM: cannot use \/no\/such\/folder/m);
  expect(stdout).toMatch(/^Chosen MPI +PROBLEM: .*\/no\/such\/libmpi\.so/m);
  expect(stdout).toMatch(/^BLAS +PROBLEM: .*libopenblas0/m);
  if (process.platform === "linux") expect(stdout).toMatch(/^OpenCL +not found.*install/im);
});

test("doctor refuses the settings that a job would", async () => {
  const { stdout, code } = await doctor({ PARAGANG_LOCATIONS: "abc", PARAGANG_MEMORY: "lots" });
  expect(code).toBe(1);
  expect(stdout).toMatch(/^Cores +PROBLEM: .*PARAGANG_LOCATIONS/m);
  expect(stdout).toMatch(/^Settings +PROBLEM: .*PARAGANG_MEMORY/m);
});
