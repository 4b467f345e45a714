import { expect, test } from "bun:test";
import { readdirSync } from "node:fs";
import { PendingFile } from "../../src/formats/output/pending-file";
import { runProgram, testWithMpi } from "../support/processes";
import { scratch } from "../support/scratch";

const PROGRAM = "test/formats/program.ts";

async function checkProgram(mpi: string) {
  using folder = scratch();
  folder.file("legacy.csv", Buffer.from("gr\xf6\xdfe;b\r\n1,5;2\r\n3;4\r\n", "latin1"));
  const { stdout, stderr, code } = await runProgram(PROGRAM, { locations: 3, mpi, args: [folder.path] });
  expect(code, stderr).toBe(0);
  expect(JSON.parse(stdout)).toEqual({
    sums: [54825, 54825, 54825],
    accented: 10.5,
    vector: [9, 0, 1, 2],
    counts: 6,
    nested: [5, 10],
  });
  expect(stderr.match(/Windows-1252/g)).toHaveLength(1);
}

test("files and collections work on real processes", () => checkProgram(""));

testWithMpi()("files and collections work under MPI", () => checkProgram("openmpi"));

test("a job that fails publishes nothing, and the next one removes its draft but not a live one", async () => {
  using folder = scratch();
  using live = new PendingFile(undefined, folder.file("live.txt"));
  const { stderr, code } = await runProgram(PROGRAM, { locations: 2, args: [folder.path, "fail"] });
  expect(code).not.toBe(0);
  expect(stderr).toContain("stopped on purpose");
  expect(readdirSync(folder.path).filter((name) => !name.startsWith("."))).toEqual([]);

  new PendingFile(undefined, folder.file("next.txt")).publish();
  live.publish();
  expect(readdirSync(folder.path).sort()).toEqual(["live.txt", "next.txt"]);
});
