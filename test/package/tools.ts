import { expect } from "bun:test";
import { mkdirSync, symlinkSync } from "node:fs";
import { projectRoot } from "../support/needs";
import { runCommand } from "../support/processes";
import { scratch } from "../support/scratch";

/** A user's project with these files, and with paragang linked into it. */
export function project(files: Record<string, string>) {
  const folder = scratch();
  mkdirSync(folder.file("node_modules"));
  symlinkSync(projectRoot, folder.file("node_modules/paragang"));
  for (const [name, text] of Object.entries(files)) folder.file(name, text);
  const run = (command, env = {}) =>
    runCommand(command, { cwd: folder.path, env: { PARAGANG_LOCATIONS: "2", ...env } });
  return { ...folder, run, bun: (...args) => run([process.execPath, ...args]) };
}

/** One module has no paragang in its bundle, and the other has a copy of its own, with the WebAssembly kernel. */
export const BUNDLED = {
  "plain.ts": "export const twice = (x) => 2 * x;",
  "matrix.ts": `import { DMatrix } from "paragang/containers";
    import { multiply } from "paragang/linalg";
    export async function product(gang, n) {
      const ones = DMatrix.filled(gang, n, n, 1, { type: Float64Array });
      return (await multiply(ones, ones)).fold((some, other) => some + other, 0);
    }`,
  "main.ts": `import { launch } from "paragang";
    console.log("host");
    await using plain = await launch(new URL("./plain.ts", import.meta.url), { locations: 1 });
    await using matrix = await launch(new URL("./matrix.ts", import.meta.url));
    console.log(await plain.map("twice", [1, 2]), await matrix.run("product", 64));`,
};

/** Builds BUNDLED with these flags, and runs it where neither its source nor paragang can be found. */
export async function expectBundleWorks(flags: string[]) {
  using source = project(BUNDLED);
  using target = scratch();
  const compiles = flags.includes("--compile");
  const output = compiles ? ["--outfile", target.file("app")] : ["--outdir", target.path];
  const built = await source.bun("build", "--target=bun", ...flags, "main.ts", "plain.ts", "matrix.ts", ...output);
  expect(built.code, built.stderr).toBe(0);
  const command = compiles ? [target.file("app")] : [process.execPath, "--no-install", target.file("main.js")];
  const env = { PARAGANG_LOCATIONS: "2", PARAGANG_KERNEL: "wasm" };
  const { stdout, stderr, code } = await runCommand(command, { cwd: target.path, env });
  expect([stdout, stderr, code]).toEqual([`host\n[ 2, 4 ] ${64 ** 3}\n`, "", 0]);
}

/** Starts a command, and lets a test wait for what it prints. */
export function follow(command: string[], cwd: string, env = {}) {
  const child = Bun.spawn(command, { cwd, env: { ...process.env, ...env }, stderr: "pipe" });
  const followed = { pid: child.pid, text: "", exited: child.exited, [Symbol.dispose]: () => child.kill("SIGKILL") };
  for (const stream of [child.stdout, child.stderr]) {
    (async () => {
      for await (const chunk of stream) followed.text += Buffer.from(chunk);
    })();
  }
  return followed;
}
