import { describe, expect, test } from "bun:test";
import { spmd } from "paragang";
import { checkBunVersion } from "../../actors/launch/supervisor";
import { eventually, isAlive } from "../support/liveness";
import { projectRoot } from "../support/needs";
import { runCommand, runProgram } from "../support/processes";
import { scratch } from "../support/scratch";
import { sized } from "../support/sizes";

const CASES = `${projectRoot}/test/launch/programs/cases.ts`;
const run = (args, options = {}) => runProgram(CASES, { args, ...options });
const count = (text, part) => text.split(part).length - 1;

describe("a job", () => {
  const surroundings = { main: true, args: ["a b", "-n"], env: ["hi", "hi", "hi"], processes: 3, named: "file.txt2" };
  const expectSurroundings = ({ stdout, stderr, code }) =>
    expect({ stdout, stderr, code }).toEqual({
      stdout: `printed once\n${JSON.stringify(surroundings)}\n`,
      stderr: "",
      code: 0,
    });
  const args = ["surroundings", "a b", "-n"];

  test("passes arguments and environment on, and runs the code below spmd once", async () => {
    expectSurroundings(await run(args, { locations: 3, env: { GREETING: "hi" } }));
  });

  test("does the same through paragang run", async () => {
    const command = [process.execPath, "src/cli/main.ts", "run", "-n", "3", CASES, ...args];
    expectSurroundings(await runCommand(command, { env: { GREETING: "hi" } }));
  });

  test("does the same when bundled and minified", async () => {
    using folder = scratch();
    const bundle = folder.file("bundle.js");
    await runCommand([process.execPath, "build", "--minify", "--target=bun", `--outfile=${bundle}`, CASES]);
    expectSurroundings(await runProgram(bundle, { args, locations: 3, env: { GREETING: "hi" } }));
  });

  test("gives standard input to location 0", async () => {
    const command = ["sh", "-c", 'printf text | "$@"', "sh", process.execPath, CASES, "input"];
    expect((await runCommand(command, { env: { PARAGANG_LOCATIONS: "2" } })).stdout).toBe('["text",""]\n');
  });

  test("prints whole lines, in order for each location and prefixed on request", async () => {
    const locations = sized(4, 8);
    const { stdout } = await run(["chatter"], { locations, env: { PARAGANG_PREFIX: "1" } });
    const byRank = Map.groupBy(stdout.trimEnd().split("\n"), (line) => line.slice(0, 4));
    expect(byRank.size).toBe(locations);
    for (let rank = 0; rank < locations; rank++) {
      const lines = Array.from({ length: 1000 }, (_, line) => `line ${line} ${"x".repeat(line % 200)}`);
      expect(byRank.get(`[${rank}] `)).toEqual(
        [...lines, "has no last newline"].map((line) => `[${rank}] rank ${rank} ${line}`),
      );
    }
  });

  test("adds nothing to one location's output, and ends quietly when its reader has gone", async () => {
    expect((await run(["unfinished"])).stdout).toBe("no newline");
    const piped = await runCommand(["sh", "-c", '"$@" | head -c 4', "sh", process.execPath, CASES, "endless"]);
    expect(piped).toMatchObject({ code: 0, stdout: "line", stderr: "" });
  });

  test("makes a sender wait for a stalled receiver", async () => {
    expect(Number((await run(["flood"])).stdout)).toBeWithin(2 ** 20, 2 ** 24);
  });

  test("delivers what a location sent just before it returned", async () => {
    expect((await run(["parting"])).stdout).toBe("true\n");
  });

  test("runs 1,000 barriers on many locations", async () => {
    const locations = sized(6, 16);
    expect((await run(["barriers"], { locations })).stdout).toBe(`${locations}\n`);
  });

  test("hears from locations that end while the supervisor is busy", async () => {
    const [result, error] = await Promise.all([run(["busy"]), run(["busy", "error"])]);
    expect([result.stdout, error.stdout]).toEqual(["2\n", '"SyntaxError"\n']);
  });
});

describe.concurrent("a failure", () => {
  test.each(["program", "timer", "rejection", "all"])("thrown in %s is printed once, with its stack", async (where) => {
    const { stderr, stdout, code } = await run(["throws", where], { locations: 3 });
    expect([code, stdout, count(stderr, "RangeError: bad luck")]).toEqual([1, "", 1]);
    expect(stderr).toMatch(where === "all" ? /^paragang: location \d failed\n/ : /^paragang: location 1 failed\n/);
    expect(stderr).toMatch(/\n +at .*cases\.ts:\d+/);
  });

  test.each([
    ["SIGKILL", 137, "location 1 was killed by SIGKILL"],
    ["SIGTERM", 143, "location 1 was killed by SIGTERM"],
    ["3", 3, "location 1 exited with code 3 before the job ended"],
    ["0", 1, "location 1 exited with code 0 before the job ended"],
  ])("by %s gives its exit code and is named", async (how, code, message) => {
    const result = await run(["dies", how]);
    expect([result.code, count(result.stderr, message)]).toEqual([code, 1]);
  });

  test("is none when all quit, however late one starts, and an exit code passes through", async () => {
    expect(await run(["quits", "late"])).toMatchObject({ code: 0, stderr: "" });
    expect(await run(["exitCode"])).toMatchObject({ code: 5, stderr: "" });
  });

  test("can be caught, and a job can be aborted", async () => {
    expect(await run(["caught"])).toMatchObject({ code: 0, stderr: "", stdout: "[true,1]\n" });
    expect(await run(["aborted", "sleep", "20"])).toMatchObject({ code: 0, stderr: "", stdout: '"TimeoutError"\n' });
  });

  test.each([
    [["unsendable"], {}, "cannot send the program's result.fn"],
    [["twice"], {}, "spmd can be called once in a script"],
    [["nested"], {}, "not inside a location"],
    [["quits"], { PARAGANG_LOCATIONS: "many" }, 'PARAGANG_LOCATIONS must be an integer from 1 to 256; got "many"'],
  ])("of use says what to do (%j)", async (args, env, message) => {
    expect(await run(args, { env })).toMatchObject({ code: 1, stderr: expect.stringContaining(message) });
  });
});

test("where the script cannot run again, spmd says what to use", async () => {
  await expect(spmd(() => {})).rejects.toThrow(/under a test runner\. Use launch .* simulate/);
  const { stderr } = await runCommand([process.execPath, "-e", 'await (await import("paragang")).spmd(() => {})']);
  expect(stderr).toContain("as with bun -e");
});

test("an old Bun is refused", () => {
  expect(() => checkBunVersion("1.2.19")).toThrow("paragang needs Bun 1.5.0 or later, and this is 1.2.19");
});

test.each(["SIGINT", "SIGTERM", "SIGKILL"])("no location survives %s to the supervisor", async (signal) => {
  const supervisor = Bun.spawn([process.execPath, CASES, "spins"], {
    env: { ...process.env, PARAGANG_LOCATIONS: "3" },
  });
  const pids = JSON.parse(Buffer.from((await supervisor.stdout.getReader().read()).value).toString());
  expect(pids.filter(isAlive)).toHaveLength(3);
  supervisor.kill(signal);
  await eventually(() => !pids.some(isAlive));
  await supervisor.exited;
  expect(supervisor.signalCode).toBe(signal);
});

test("code above the call may change folder and consume arguments, as it would in one process", async () => {
  using folder = scratch();
  const program = folder.file(
    "program.ts",
    `import { spmd } from ${JSON.stringify(Bun.resolveSync("paragang", import.meta.dir))};
     process.chdir("test");
     const last = process.argv.pop();
     console.log(String(await spmd((gang) => gang.allGather(last + " " + process.cwd()))));`,
  );
  const { stdout } = await runProgram(program, { args: ["first", "last"] });
  expect(stdout).toBe(`last ${projectRoot}/test,last ${projectRoot}/test\n`);
});

test("a failure in disposal fails the job, and the errors inside another are printed", async () => {
  using folder = scratch();
  const stderrOf = async (body) => {
    const entry = JSON.stringify(Bun.resolveSync("paragang", import.meta.dir));
    const text = `import { spmd, StorageSlot } from ${entry};
      const fail = (message) => { throw new Error(message); };
      await spmd(async (gang) => { ${body} });
      console.log("went on");`;
    const { stdout, stderr, code } = await runProgram(folder.file("program.ts", text), { locations: 1 });
    expect([stdout.includes("went on"), code]).toEqual([false, 1]);
    return stdout + stderr;
  };
  const slots = `gang.storage.get(new StorageSlot(() => 1, { dispose: () => console.log("older") }));
    gang.storage.get(new StorageSlot(() => 1, { dispose: () => fail("newer") }));`;
  expect(await stderrOf(slots)).toStartWith("older\nparagang: location 0 failed\nError: newer");
  const unwinding = 'using held = { [Symbol.dispose]: () => fail("closing") }; fail("working");';
  expect(await stderrOf(unwinding)).toMatch(/First: Error: working.*Then, in disposal: Error: closing/s);
  expect(await stderrOf('await Promise.any([Promise.reject(new Error("inner"))])')).toContain("One of 1: Error: inner");
});
