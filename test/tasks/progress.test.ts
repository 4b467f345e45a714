import { expect, test } from "bun:test";

test("a map draws its progress on a terminal, and erases it", async () => {
  let output = "";
  const closed = Promise.withResolvers();
  const child = Bun.spawn([process.execPath, `${import.meta.dir}/programs/terminal.ts`], {
    env: { ...process.env, TERM: "xterm", NO_COLOR: "1", PARAGANG_NO_PROGRESS: "" },
    terminal: { cols: 60, rows: 20, data: (_, bytes) => (output += Buffer.from(bytes)), exit: closed.resolve },
  });
  await child.exited;
  child.terminal.close();
  await closed.promise;
  expect(output).toMatch(/naps {2}\[#+-*\] [23] \/ 3/);
  expect(output.split("\r\x1b[K").at(-1)).toBe("slept 3\r\n");
});
