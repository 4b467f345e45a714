import { expect, test } from "bun:test";
import { createHash } from "node:crypto";
import { mkdirSync, readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { runProgram } from "../support/processes";
import { scratch } from "../support/scratch";

test("compress.ts packs and hashes a folder, and goes on past a file that it cannot write", async () => {
  using folder = scratch();
  for (const path of ["in/deep", "out/c.txt.gz"]) mkdirSync(folder.file(path), { recursive: true });
  const texts = { "a.txt": "", "deep/b.txt": "words ".repeat(5000) };
  for (const [name, text] of Object.entries({ ...texts, "c.txt": "blocked" })) folder.file(`in/${name}`, text);
  const args = [folder.file("in"), folder.file("out")];
  const { stdout, stderr, code } = await runProgram("examples/compress.ts", { args });
  const lines = Object.entries(texts).map(([name, text]) => {
    expect(gunzipSync(readFileSync(folder.file(`out/${name}.gz`))).toString()).toBe(text);
    return `${createHash("sha256").update(text).digest("hex")}  ${name}\n`;
  });
  expect([stdout, stderr, code]).toEqual([lines.join(""), expect.stringMatching(/^c\.txt: EISDIR/), 1]);
});
