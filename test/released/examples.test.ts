// The slow test beside this one compiles and runs all of the release's examples.
import { expect } from "bun:test";
import { releasedProject, testWithRelease } from "./project";

testWithRelease("the release's program that uses every entry point prints what it did", async () => {
  using project = releasedProject();
  expect(await project.run("test/package/user-program.ts")).toBe("[69,2000,3,[0,1,2],true]\n");
});

testWithRelease("the release's word count runs", async () => {
  using project = releasedProject();
  project.file("text.txt", "To be, or not to be\nthat is to ask\n");
  expect(await project.run("examples/wordcount.ts text.txt --top 2")).toBe("10 words, 7 distinct\nto 3\nbe 2\n");
});
