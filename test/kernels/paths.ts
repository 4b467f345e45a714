import { expect, spyOn, test } from "bun:test";
import { findCompiler } from "../../src/kernels/compile/compiler";
import { testNeeding } from "../support/needs";
import { withEnvironment } from "./dense/oracle";

export const testWithCompiler = testNeeding("a C compiler", findCompiler());

/** Runs `body` compiled, where falling back to JavaScript is a failure. */
export function testCompiled(name: string, body: () => unknown) {
  testWithCompiler(name, async () => {
    using warn = spyOn(console, "warn");
    await body();
    expect(warn).not.toHaveBeenCalled();
  });
}

/** Runs `body` with the compiler, and without. */
export function testOnBothPaths(name: string, body: () => unknown) {
  testCompiled(`${name} (compiled)`, body);
  test(`${name} (JavaScript)`, async () => {
    using _quiet = spyOn(console, "warn").mockImplementation(() => {});
    await withEnvironment({ PARAGANG_CC: "none" }, body);
  });
}
