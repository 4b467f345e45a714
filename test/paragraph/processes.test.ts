import { expect, test } from "bun:test";
import { runProgram, testWithMpi } from "../support/processes";

async function output(file, options) {
  const { stdout, stderr, code } = await runProgram(file, options);
  expect({ stderr, code }).toEqual({ stderr: "", code: 0 });
  return stdout.trim();
}

function levenshtein(a, b) {
  let row = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 1; i <= a.length; i++) {
    const next = [i];
    for (let j = 1; j <= b.length; j++) {
      next[j] = Math.min(row[j] + 1, next[j - 1] + 1, row[j - 1] + Number(a[i - 1] !== b[j - 1]));
    }
    row = next;
  }
  return row[b.length];
}

const text = (length, step) => Array.from({ length }, (_, k) => "acgt"[((k * k * step) % 23) % 4]).join("");
const [long, other] = [text(301, 3), text(257, 5)];

test("the edit distance example equals a plain table", async () => {
  const distance = (...args) => output("examples/edit-distance.ts", { locations: 3, args });
  expect(await distance("--tile", "16", long, other)).toBe(String(levenshtein(long, other)));
  expect(await distance("--tile", "2", "", "a😀c")).toBe("3");
});

test("the farm example counts the queens", async () => {
  expect(await output("examples/unbalanced-farm.ts", { args: ["--queens", "10"] })).toStartWith("724 solutions");
});

test("on real processes: timers, values larger than the queue limit, and a failure that is caught", async () => {
  const report = await output("test/paragraph/programs/mixed.ts", {
    locations: 3,
    env: { PARAGANG_QUEUE_LIMIT: "1MB" },
  });
  expect(JSON.parse(report)).toEqual({ slept: 45, lengths: [2e6, 2e6, 2e6], failed: "bad" });
});

testWithMpi()("the edit distance example runs under MPI", async () => {
  const options = { mpi: "openmpi", args: ["--tile", "16", long, other] };
  expect(await output("examples/edit-distance.ts", options)).toBe(String(levenshtein(long, other)));
});
