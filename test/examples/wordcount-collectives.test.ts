import { expect, test } from "bun:test";
import { dataPath, testWithData } from "../support/needs";
import { runProgram } from "../support/processes";
import { scratch } from "../support/scratch";

async function count(file, locations, top) {
  const run = await runProgram("test/programs/wordcount.ts", { locations, args: [file, "--top", String(top)] });
  expect([run.code, run.stderr]).toEqual([0, ""]);
  return run.stdout.trimEnd().split("\n");
}

for (const locations of [1, 3]) {
  testWithData(`word count on collectives gives Moby Dick's counts on ${locations}`, async () => {
    const lines = await count(dataPath("text/moby-dick-2701-0.txt"), locations, 30);
    expect(lines.slice(0, 4)).toEqual(["222148 words, 17144 distinct", "the 14715", "of 6742", "and 6517"]);
    expect(lines).toContain("whale 1245");
  });
}

test("names of Object's members are ordinary words, and a word may span several locations' bytes", async () => {
  using folder = scratch();
  const long = "z".repeat(60);
  const file = folder.file("words.txt", `__proto__ Constructor ${long} constructor`);
  expect(await count(file, 5, 9)).toEqual(["4 words, 3 distinct", "constructor 2", "proto 1", `${long} 1`]);
  expect(await count(folder.file("empty.txt", ""), 2, 9)).toEqual(["0 words, 0 distinct"]);
});
