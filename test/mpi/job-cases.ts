import { expect } from "bun:test";
import { mpiCommand, runCommand, runProgram } from "../support/processes";
import { sized } from "../support/sizes";

export const SCENARIOS = "test/mpi/programs/scenarios.ts";

const run = (mpi, name, locations = 3, env = {}) => runProgram(SCENARIOS, { mpi, locations, args: [name], env });
const occurrences = (text, part) => text.split(part).length - 1;

function expectOneReport({ code, stderr }, pattern) {
  expect(code).not.toBe(0);
  expect(occurrences(stderr, "paragang: "), stderr).toBe(1);
  expect(stderr).toMatch(pattern);
}

/** What a job must do under any MPI. Each case takes the MPI's name. */
export const JOB_CASES = {
  async "an error prints once and ends the job, though rank 0 is busy"(mpi) {
    const result = await run(mpi, "oneThrows");
    expectOneReport(result, /location 1 failed\nError: boom at 1\n\s+at explode .*scenarios\.ts/);
    expect(result.stdout).toMatch(/^last words at \d+\n$/);
  },

  async "an error on every rank prints once"(mpi) {
    expectOneReport(await run(mpi, "allThrow"), /Error: boom at \d/);
  },

  async "a collective mismatch is reported"(mpi) {
    expectOneReport(await run(mpi, "mismatch"), /CollectiveMismatchError.*(barrier.*broadcast|broadcast.*barrier)/);
  },

  async "a deadlock is reported"(mpi) {
    expectOneReport(await run(mpi, "deadlock", 2), /DeadlockError[\s\S]*location 1: waiting for recv from rank 0/);
  },

  async "timers and I/O run during a long wait, which is no deadlock"(mpi) {
    const { stdout, stderr } = await run(mpi, "slowPeer", 2);
    expect([stdout, stderr]).toEqual(['["read","timer","late"]\n', ""]);
  },

  async "lines are whole, attributable and in order"(mpi) {
    const ranks = sized(4, 8);
    const { stdout, stderr, code } = await run(mpi, "lines", ranks, { PARAGANG_PREFIX: "1" });
    const lines = stdout.trimEnd().split("\n");
    expect([code, lines.length]).toEqual([0, 1000 * ranks]);
    for (let rank = 0; rank < ranks; rank++) {
      const width = (line) => (line === 555 ? 9000 : line % 10 ? 60 : 1);
      const expected = Array.from(
        { length: 1000 },
        (_, n) => `[${rank}] rank ${rank} line ${n} ${"x".repeat(width(n))}`,
      );
      expect(lines.filter((line) => line.startsWith(`[${rank}] `))).toEqual(expected);
      expect(stderr).toContain(
        Array.from({ length: 200 }, (_, n) => `[${rank}] trace of ${rank}, frame ${n}\n`).join(""),
      );
    }
  },

  async "the other family's library is refused, not run as separate jobs"(mpi) {
    const library = mpi === "openmpi" ? "libmpich.so.12" : "libmpi.so.40";
    const result = await run(mpi, "layout", 2, { PARAGANG_MPI_LIBRARY: library });
    expectOneReport(result, /PARAGANG_MPI_LIBRARY names .* started this job.*Unset PARAGANG_MPI_LIBRARY/);
    expect(result.stdout).toBe("");
  },

  async "MPI that the program started is left running, and its messages alone"(mpi) {
    const { stdout, code } = await runProgram("test/mpi/programs/own-mpi.ts", { mpi });
    expect([code, JSON.parse(stdout)]).toEqual([0, { sum: 3, note: 4242, finalised: 0 }]);
  },
};

/** Cases that only the slow suite runs. */
export const RARER_JOB_CASES = {
  async "one rank's exit ends the job with its code"(mpi) {
    const result = await run(mpi, "exitEarly");
    expectOneReport(result, "location 1 exited with code 7");
    expect(result.code).toBe(7);
  },

  async "a location's exit code is the job's, once the code below spmd has run"(mpi) {
    expect(await run(mpi, "setExitCode", 2)).toMatchObject({ code: 5, stdout: '"slowly"\n' });
  },

  async "all ranks may exit together"(mpi) {
    const { stdout, stderr, code } = await run(mpi, "allQuit", 2);
    expect([code, stderr, stdout.split("\n").sort()]).toEqual([0, "", ["", "bye from 0", "bye from 1"]]);
  },

  async "messages that nobody receives do not hold up the end"(mpi) {
    const { stdout, code } = await run(mpi, "unreceived");
    expect([code, stdout]).toEqual([0, '"done"\n']);
  },

  async "a job that a rank starts is not taken for a rank"(mpi) {
    expect((await run(mpi, "nested", 2, { PARAGANG_LOCATIONS: "3" })).stdout).toBe("[3,3]\n");
  },

  async "a bad setting is reported once"(mpi) {
    expectOneReport(await run(mpi, "layout", 3, { PARAGANG_MPI_MAX_SENDS: "0" }), "PARAGANG_MPI_MAX_SENDS must be");
  },

  async "a library that only one rank lacks ends the job"(mpi) {
    const program = [process.execPath, SCENARIOS, "layout"];
    const lacking = ["env", "PARAGANG_MPI_LIBRARY=/no/such/libmpi.so", ...program];
    expectOneReport(await runCommand([...mpiCommand(mpi, 1), ...program, ":", "-n", "1", ...lacking]), "/no/such/");
  },

  async "an error ends the job within 2 s"(mpi) {
    const { stdout } = await run(mpi, "oneThrows");
    expect(Date.now() - Number(/\d+/.exec(stdout)[0])).toBeLessThan(2000);
  },

  async "2.5 GiB are sent, broadcast and gathered intact"(mpi) {
    const { stdout, stderr } = await runProgram("test/mpi/programs/huge.ts", { mpi, timeout: 240_000 });
    expect(stderr).toBe("");
    const { original, ...arrived } = JSON.parse(stdout);
    expect(original).toStartWith(`${2.5 * 2 ** 30} `);
    expect(arrived).toEqual({ sent: original, broadcast: original, gathered: original });
  },
};
