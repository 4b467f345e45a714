// Makes breaking changes to today's declarations, and expects scripts/check-api.ts to name each.
import { expect } from "bun:test";
import { readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { breaksBetween } from "../../scripts/api/breaks";
import { emit, publicApi, root } from "../../scripts/api/declarations";
import { releasedApi } from "../../scripts/api/release";
import { scratch } from "../support/scratch";
import { testWithRelease } from "./project";

const CHANGES = [
  // A file, a change to its declarations, and the start of the fault that it must cause.
  ["src/index", /export \{ registerClass \}.*/, "", "paragang no longer exports registerClass"],
  ["actors/gang/gang", "barrier()", "barrier(name: string)", "Gang: barrier()"],
  ["actors/gang/gang", "fence()", "renamed()", "Gang: fence()"],
  ["actors/gang/gang", "readonly size: number", "readonly size?: number", "Gang: readonly size"],
  ["actors/gang/gang", "split(colour: number", "split(colour: 0 | 1", "Gang: split("],
  ["actors/gang/gang", "tag?: number", "label?: number", "the members of TagOptions"],
  ["actors/base/bytes", "number | string;", "number;", "a value of type ByteSize"],
  ["actors/launch/pool-types", /Promise<ProgramResult<.*/, "Promise<unknown>;", "Runner: run<"],
  ["src/dataflow/dataset-actions", "size(): Promise<number>", "size(): Promise<bigint>", "DatasetActions: size()"],
  ["actors/gang/define", "unregister()", "renamed()", "the members of Defined"],
  ["src/effect/errors", / \| RemoteError;/, ";", "the members of CallError"],
  ["src/linalg/norm", /(function norm\(.*)Promise<number>/, "$1number", "function norm("],
];

testWithRelease("each kind of breaking change is refused", () => {
  using work = scratch();
  symlinkSync(`${root}/node_modules`, work.file("node_modules"));
  emit(root, work.file("today"), "--removeComments");
  for (const [name, from, to] of CHANGES) {
    const file = work.file(`today/${name}.d.ts`);
    expect(readFileSync(file, "utf8")).toMatch(from);
    writeFileSync(file, readFileSync(file, "utf8").replace(from, to));
  }
  const faults = breaksBetween(releasedApi(work.path), publicApi(root, work.file("today")), work.path);
  const missed = CHANGES.map(([, , , start]) => start).filter(
    (start) => !faults.some((each) => each.startsWith(start)),
  );
  expect(missed).toEqual([]);
});
