import { expect, test } from "bun:test";
import { kernel } from "paragang/kernel";

test("the stack of a refused kernel starts at the line that defines it", () => {
  let frames = [];
  try {
    kernel((x) => {
      const [a, b] = [x, x];
      return a + b;
    });
  } catch (error) {
    frames = error.stack.split("\n").filter((line) => line.trimStart().startsWith("at "));
  }
  expect(frames[0]).toContain(import.meta.path);
});
