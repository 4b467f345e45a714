import { expect, test } from "bun:test";
import { runCommand } from "../support/processes";

const EXAMPLES = ["csv-group-by", "graph", "influence", "k-means", "pagerank-join", "regress", "terasort", "wordcount"];

test.each(EXAMPLES)("%s answers an unknown option with its usage", async (name) => {
  const { stderr, code } = await runCommand([process.execPath, `examples/${name}.ts`, "--bogus"]);
  expect(code).toBe(2);
  expect(stderr).toStartWith("Unknown option '--bogus'");
  expect(stderr).toContain(`Usage: bun examples/${name}.ts`);
});
