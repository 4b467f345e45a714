import { expect, test } from "bun:test";
import { readdirSync, readFileSync } from "node:fs";
import { runCommand, runProgram } from "../support/processes";
import { scratch } from "../support/scratch";
import { sampleTrace } from "./sample-trace";

const paragang = (...args) => runCommand([process.execPath, "src/cli/main.ts", ...args]);

test("run --trace and then report name the imbalance of a real job", async () => {
  using folder = scratch();
  const trace = folder.file("run.json.gz");
  expect((await paragang("run", "-n", "2", "--trace", trace, "test/trace/job.program.ts", "ok")).code).toBe(0);
  const { stdout, code } = await paragang("report", trace);
  expect(code).toBe(0);
  expect(stdout).toMatch(/^The worst imbalance is .*\. Location 1 computed for/);
  expect(readFileSync(folder.file("run.html"), "utf8")).toContain(">crunch<");
});

test("the folder of a job whose supervisor was killed makes a report", async () => {
  using folder = scratch();
  await runProgram("test/trace/job.program.ts", {
    args: ["SIGKILL"],
    env: { PARAGANG_TRACE: folder.file("run.json") },
  });
  const [parts] = readdirSync(folder.path);
  expect(parts).toEndWith(".parts");
  expect((await paragang("report", folder.file(parts), "-o", folder.file("page.html"))).code).toBe(0);
  expect(readFileSync(folder.file("page.html"), "utf8")).toMatch(/The job failed.*>crunch</s);
});

test("bad input is refused with its cause, and nothing is written", async () => {
  using folder = scratch();
  const good = JSON.stringify(sampleTrace());
  const cases = [
    [[folder.file("none.json")], "no such file"],
    [[folder.file("cut.json", good.slice(0, 500))], "not complete JSON"],
    [[folder.file("other.json", '{"traceEvents":[]}')], "not a paragang trace"],
    [[folder.file("newer.json", good.replace('"version":1', '"version":2'))], "format version 2"],
    [
      [folder.file("odd.json", good.replace('"bytes":1024', '"bytes":"<b>"'))],
      "damaged at otherData.locations[0].sent[0].bytes",
    ],
    [[folder.file("far.json", good.replace('"to":1', '"to":7'))], "outside its 3"],
    [[folder.file("good.json", good), "-o", folder.file("good.json")], "is the trace itself"],
    [[folder.file("good.json"), "--out"], "Usage: paragang report"],
  ];
  for (const [args, message] of cases) {
    const { code, stderr } = await paragang("report", ...args);
    expect([code > 0, stderr]).toEqual([true, expect.stringContaining(message)]);
  }
  expect(readdirSync(folder.path).filter((name) => !name.endsWith(".json"))).toEqual([]);
  expect(readFileSync(folder.file("good.json"), "utf8")).toBe(good);
});
