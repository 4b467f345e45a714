import { expect, test } from "bun:test";
import { availableParallelism } from "node:os";
import { testWithCompiler } from "../kernels/paths";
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
    PARAGANG_CC: "/no/such/cc",
    OCL_ICD_VENDORS: noDrivers.path,
  });
  expect(code).toBe(1);
  expect(stdout).toMatch(/^Shared memory +PROBLEM: cannot use \/no\/such\/folder/m);
  expect(stdout).toMatch(/^Chosen MPI +PROBLEM: .*\/no\/such\/libmpi\.so/m);
  expect(stdout).toMatch(/^Kernels +PROBLEM: .*\/no\/such\/cc/m);
  expect(stdout).toMatch(/^BLAS +PROBLEM: .*libopenblas0/m);
  if (process.platform === "linux") expect(stdout).toMatch(/^OpenCL +not found.*install/im);
});

test("doctor refuses the settings that a job would", async () => {
  const { stdout, code } = await doctor({ PARAGANG_LOCATIONS: "abc", PARAGANG_MEMORY: "lots" });
  expect(code).toBe(1);
  expect(stdout).toMatch(/^Cores +PROBLEM: .*PARAGANG_LOCATIONS/m);
  expect(stdout).toMatch(/^Settings +PROBLEM: .*PARAGANG_MEMORY/m);
});

testWithCompiler("doctor says whether kernels are compiled, and when OpenBLAS falls back to old code", async () => {
  const hidden = { OCL_ICD_VENDORS: "/no/such/folder", OPENBLAS_CORETYPE: "Prescott" };
  const [compiled, without] = await Promise.all([doctor(hidden), doctor({ ...hidden, PARAGANG_CC: "none" })]);
  expect(compiled.stdout).toMatch(/^Kernels +compiled by \/.*\n +cache: /m);
  expect([without.code, without.stdout]).toEqual([0, expect.stringMatching(/^Kernels +run as JavaScript/m)]);
  if (!/^BLAS .*Prescott/m.test(compiled.stdout)) return;
  expect(compiled.stdout).toMatch(/code for "Prescott".*\n +dense algebra uses paragang's own compiled kernel/);
  expect(without.stdout).toContain("dense algebra uses OpenBLAS");
});
