import { expect, test } from "bun:test";
import { mkdirSync } from "node:fs";
import { crayLibraries } from "../../actors/transport/mpi/library";
import { testWithOpenCL } from "../device/needs";
import { runProgram, testWithMpi } from "../support/processes";
import { scratch } from "../support/scratch";

const PROGRAM = "test/machine/programs/signals.ts";
const ALL_HEARD = { code: 0, stdout: '["SIGUSR1","SIGUSR2","SIGHUP","SIGINT","SIGTERM"]\n' };

testWithMpi("mpich")("signal listeners survive the start of MPICH", async () => {
  expect(await runProgram(PROGRAM, { mpi: "mpich", locations: 1 })).toMatchObject(ALL_HEARD);
});

testWithOpenCL("signal listeners survive the start of OpenCL", async () => {
  expect(await runProgram(PROGRAM, { args: ["opencl"], locations: 1 })).toMatchObject(ALL_HEARD);
});

test("Cray's libraries are found in the folders that its modules name", () => {
  using folder = scratch();
  mkdirSync(`${folder.path}/lib`);
  for (const name of ["libmpi_gtl_cuda.so.0", "libmpifort_gnu_91.so.12", "libmpi_gnu_91.a"])
    folder.file(`lib/${name}`, "");
  const [gnu, cray] = [folder.file("lib/libmpi_gnu_91.so.12", ""), folder.file("libmpi_cray.so.12", "")];
  const found = crayLibraries({ CRAY_MPICH_DIR: folder.path, CRAY_LD_LIBRARY_PATH: `/no/such/folder:${folder.path}` });
  expect(found.slice(0, 2)).toEqual([gnu, cray]);
});
