import { expect, test } from "bun:test";
import { projectRoot } from "../support/needs";
import { runCommand } from "../support/processes";

test("replies, streams and typed failures have the types that their functions give them", async () => {
  const tsc = [`${projectRoot}/node_modules/.bin/tsc`, "-p", `${import.meta.dir}/programs`];
  expect(await runCommand(tsc)).toMatchObject({ stdout: "", code: 0 });
});
