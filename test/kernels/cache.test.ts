import { expect, test } from "bun:test";
import { chmodSync, mkdirSync, readdirSync, readFileSync, statSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { openCached } from "../../src/kernels/compile/cache";
import { findCompiler } from "../../src/kernels/compile/compiler";
import { runProgram } from "../support/processes";
import { scratch } from "../support/scratch";
import { withEnvironment } from "./dense/oracle";
import { testWithCompiler } from "./paths";

/** Asks for an entry of 100 bytes, and says whether it had to be built. */
async function isBuilt(folder, digit, limit = 1000) {
  let built = false;
  const build = (output) => {
    built = true;
    writeFileSync(output, digit.repeat(100));
  };
  const content = await withEnvironment({ PARAGANG_CACHE: folder }, () =>
    openCached(digit.repeat(40), limit, build, (path) => readFileSync(path, "utf8")),
  );
  expect(content).toBe(digit.repeat(100));
  return built;
}

test("an entry is built once, in a private folder, and again if it is damaged", async () => {
  using root = scratch();
  const folder = root.file("new/cache");
  expect([await isBuilt(folder, "1"), await isBuilt(folder, "1")]).toEqual([true, false]);
  expect(statSync(folder).mode & 0o777).toBe(0o700);
  truncateSync(join(folder, `${"1".repeat(40)}.so`), 50);
  expect([await isBuilt(folder, "1"), await isBuilt(folder, "1")]).toEqual([true, false]);
});

test("the cache keeps to its size, and leaves other files alone", async () => {
  using folder = scratch();
  folder.file("notes.so", "x".repeat(500));
  for (const digit of "12345") await isBuilt(folder.path, digit, 250);
  expect(readdirSync(folder.path)).toHaveLength(5);
  expect(readdirSync(folder.path)).toContain("notes.so");
});

test("a folder that cannot be made, or that others may write, is not used and is no failure", async () => {
  using root = scratch();
  const shared = root.file("shared");
  mkdirSync(shared);
  chmodSync(shared, 0o777);
  for (const folder of [join(root.file("plain", ""), "below"), shared]) {
    expect([await isBuilt(folder, "1"), await isBuilt(folder, "1")]).toEqual([true, true]);
  }
  expect(readdirSync(shared)).toEqual([]);
});

const runJob = async (env) => {
  const { stdout, stderr, code } = await runProgram("test/kernels/programs/job.ts", { locations: 3, env });
  expect([code, stdout]).toEqual([0, "328350\n"]);
  return stderr;
};

testWithCompiler("processes that ask at once share the cache, and a later job compiles nothing", async () => {
  using root = scratch();
  const log = root.file("log", "");
  const compiler = root.file("cc", `#!/bin/sh\necho >> '${log}'\nexec '${findCompiler().path}' "$@"\n`);
  chmodSync(compiler, 0o700);
  const env = { PARAGANG_CC: compiler, PARAGANG_CACHE: root.file("cache") };
  expect(await runJob(env)).toBe("");
  const builds = statSync(log).size;
  expect(
    readdirSync(env.PARAGANG_CACHE)
      .map((name) => name.slice(40))
      .sort(),
  ).toEqual([".so", ".so", ".sum", ".sum"]);
  expect(await runJob(env)).toBe("");
  expect(statSync(log).size).toBe(builds);
});

test("without a compiler, or with one that fails, a job has the same result and says so once", async () => {
  using root = scratch();
  for (const [PARAGANG_CC, reason] of [
    ["no-such-compiler", "no C compiler"],
    ["false", "failed"],
  ]) {
    const lines = (await runJob({ PARAGANG_CC, PARAGANG_CACHE: root.path })).trim().split("\n");
    expect(lines).toEqual([expect.stringMatching(`kernels run as JavaScript.*${reason}`)]);
  }
});
