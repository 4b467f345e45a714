import { expect, test } from "bun:test";
import { testNeeding } from "../support/needs";
import { expectBundleWorks, project } from "./tools";

test("pools and the WebAssembly kernel work in a minified bundle", () => expectBundleWorks(["--minify"]));

testNeeding("Node.js", Bun.which("node"))("under Node, an import says that Bun is needed", async () => {
  using app = project({ "main.mjs": 'import { launch } from "paragang"; launch();' });
  // A test runner may have put Bun on the path under Node's name.
  const PATH = process.env.PATH.split(":").filter((folder) => !folder.includes("bun-node"));
  const { stderr, code } = await app.run(["env", "node", "main.mjs"], { PATH: PATH.join(":") });
  expect([stderr, code]).toEqual([expect.stringContaining("Bun 1.5 or later, which paragang needs"), 1]);
});
