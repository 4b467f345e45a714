import { describe, expect, test } from "bun:test";
import { readdirSync } from "node:fs";
import { runProgram, testWithMpi } from "../support/processes";
import { scratch } from "../support/scratch";
import { traced } from "./traced";

const totalOf = (location, name) => location.totals.find((total) => total.name === name);

describe.each([
  ["shared memory", test, {}],
  ["Open MPI", testWithMpi("openmpi"), { mpi: "openmpi" }],
  ["MPICH", testWithMpi("mpich"), { mpi: "mpich" }],
])("over %s", (_, it, options) => {
  it("a trace has compute, wait, spans, bytes per pair and memory", async () => {
    const { code, stderr, summary, spans, trace, files } = await traced(["ok"], { locations: 3, ...options });
    expect([code, stderr, files]).toEqual([0, "", ["run.json"]]);
    expect(summary).toMatchObject({
      format: "paragang-trace",
      version: 1,
      program: "job.program.ts",
      locationCount: 3,
    });
    expect(summary.failure).toBeUndefined();
    expect(summary.locations.map(({ finished }) => finished)).toEqual([true, true, true]);
    const [first, , last] = summary.locations;
    expect(last.compute).toBeGreaterThanOrEqual(300);
    expect(totalOf(first, "crunch").wait).toBeGreaterThan(totalOf(last, "crunch").wait);
    expect(first.compute + first.wait).toBeCloseTo(first.end - first.start, 2);
    expect(totalOf(first, "barrier")).toMatchObject({ category: "collective", count: 2 });
    expect(first.sent.map(({ to, bytes }) => [to, Math.round(bytes / 1e5)])).toEqual([
      [1, 10],
      [2, 0],
    ]);
    expect(first.peakMemory).toBeGreaterThan(1e7);
    expect(spans("crunch").map(({ pid, cat }) => `${pid} ${cat}`)).toEqual(["0 user", "1 user", "2 user"]);
    expect(new Set(trace.traceEvents.filter(({ ph }) => ph === "C").map(({ name }) => name))).toEqual(
      new Set(["compute", "memory"]),
    );
  });

  it("a failed job has one, with its error", async () => {
    const { code, summary, spans, files } = await traced(["throw"], options);
    expect([code, files]).toEqual([1, ["run.json"]]);
    expect(summary.failure).toEqual({ message: "RangeError: <b>too far</b>", location: 1 });
    expect(spans("crunch").map(({ args }) => args)).toMatchObject([{ unfinished: 1 }, { failed: 1 }]);
  });

  it("a killed location's record shows what it was doing", async () => {
    const { code, summary, spans, files } = await traced(["kill"], options);
    expect(code).not.toBe(0);
    expect(files).toEqual(["run.json"]);
    expect(summary.failure.message).toContain("killed");
    expect(spans("crunch")[1]).toMatchObject({ pid: 1, args: { unfinished: 1 } });
    expect(spans("crunch")[1].dur).toBeGreaterThan(299_000);
  });
});

test("Ctrl-C during a synchronous loop leaves a trace", async () => {
  const { summary, spans } = await traced(["SIGINT"]);
  expect(summary.failure.message).toBe("stopped by SIGINT");
  expect(spans("crunch")[1].args.unfinished).toBe(1);
});

testWithMpi()("tracing does not hide a deadlock", async () => {
  expect((await traced(["hang"], { mpi: "openmpi" })).summary.failure.message).toStartWith("DeadlockError");
});

test("a trace stays bounded, keeps its longest spans, and counts all", async () => {
  const { summary, spans, text } = await traced(["many"], { env: { PARAGANG_TRACE_SPANS: "500" } });
  expect(text.length).toBeLessThan(400_000);
  expect(spans("crunch").length).toBe(2);
  for (const location of summary.locations) {
    expect(totalOf(location, "tiny").count).toBe(50_000);
    const ours = location.totals.filter(({ category }) => category === "user");
    expect(ours.reduce((sum, { count }) => sum + count, 0)).toBe(100_001);
    expect(location.droppedSpans).toBeGreaterThan(99_000);
  }
});

test("spans that overlap without nesting go on threads of their own", async () => {
  const naps = (await traced(["overlap"])).spans("nap");
  expect(naps.length).toBe(6);
  for (const [a, b] of naps.flatMap((a) => naps.map((b) => [a, b]))) {
    const crosses = a.ts < b.ts && b.ts < a.ts + a.dur && a.ts + a.dur < b.ts + b.dur;
    expect(crosses && a.pid === b.pid && a.tid === b.tid).toBe(false);
  }
});

test("a trace that cannot be written, or a bad setting, stops the job before it starts", async () => {
  using folder = scratch();
  for (const [env, message] of [
    [{ PARAGANG_TRACE: folder.path }, "(PARAGANG_TRACE): it is not a regular file"],
    [{ PARAGANG_TRACE: `${folder.file("file", "")}/run.json` }, "cannot write the trace"],
    [
      { PARAGANG_TRACE: folder.file("run.json"), PARAGANG_TRACE_SPANS: "lots" },
      "PARAGANG_TRACE_SPANS must be an integer",
    ],
  ]) {
    const { code, stderr } = await runProgram("test/trace/job.program.ts", { args: ["ok"], env });
    expect([code, stderr]).toEqual([1, expect.stringContaining(message)]);
  }
  expect(readdirSync(folder.path)).toEqual(["file"]);
});

test("a pool's trace has its runs across a restart, and idle time as waiting", async () => {
  const { stderr, summary, spans, files } = await traced([], { program: "test/trace/pool.program.ts" });
  expect([stderr, files]).toEqual(["", ["run.json"]]);
  expect(spans("meet").map(({ pid }) => pid)).toEqual([0, 0, 1, 1]);
  expect(spans("die").at(-1)).toMatchObject({ pid: 1, args: { unfinished: 1 } });
  for (const { wait } of summary.locations) expect(wait).toBeGreaterThan(300);
});

test("every layer's work is in the trace", async () => {
  const { stderr, trace, summary } = await traced([], { program: "test/trace/layers.program.ts" });
  expect(stderr).toBe("");
  const spans = trace.traceEvents.filter(({ ph }) => ph === "X");
  const kinds = ["collective", "skeleton", "task", "stage", "spill", "superstep", "solver"];
  expect([...new Set(spans.map(({ cat }) => cat))]).toEqual(expect.arrayContaining(kinds));
  expect(spans.find(({ cat, pid }) => cat === "task" && pid === 1).name).toContain("piece 1");
  expect(totalOf(summary.locations[0], "generate").items).toBe(50_000);
});
