import { expect, test } from "bun:test";
import { kernel } from "paragang/kernel";
import { bindKernel } from "../../src/kernels/compile/bind";
import { runCommand } from "../support/processes";
import { scratch } from "../support/scratch";
import { testWithCompiler } from "./paths";

const fromText = (source) => new Function(`return ${source}`)();

test("what is outside the subset is refused at once, with the piece and the remedy", () => {
  const refusals = {
    "(x) => x * rate": "`rate`: it comes from outside the kernel, so name it: `{ uses: () => [rate] }`",
    "(x) => x + 'px'": "`'px'`: a kernel works on numbers",
    "(x) => [x, x]": "`[x, x]`: a kernel allocates nothing",
    "(x) => new Float64Array(x)": "`new Float64Array(x)`: a kernel allocates nothing",
    "(x) => Math.random() * x": "`Math.random`: it has a hidden state",
    "(a) => a.fill(0)": "`a.fill`: the only property that compiles",
    "(a) => { for (const x of a) return x; }": "only counting loops",
    "({ x }) => x": "`{ x }`: defaults, spreads and destructuring",
    "(x) => { total += x; }": "`total += x`: a kernel changes only its own variables",
    "(x) => { if (x) throw x; }": "`throw x;`: a kernel cannot throw",
    "(x) => { const g = () => 1; return g(); }": "`() => 1`: a kernel defines no functions",
    "(x) => { console.log(x); }": "`console.log`",
    "(x) => typeof x": "`typeof x`",
    "(x) => x + 1n": "`1n`",
    "async (x) => x": "remove `async`",
    "Math.max.bind(null)": "has no source to compile",
  };
  for (const [source, message] of Object.entries(refusals)) {
    expect(() => kernel(fromText(source)), source).toThrow(
      expect.objectContaining({ _tag: "ArgumentError", message: expect.stringContaining(message) }),
    );
  }
});

test("so are values and helpers that a kernel cannot use, and bad options", () => {
  const list = [1, 2];
  const noisy = () => Math.random();
  const countDown = (n) => (n > 0 ? countDown(n - 1) : 0);
  expect(() => kernel((i) => list[i], { uses: () => [list] })).toThrow("for a list, use a Float64Array");
  expect(() => kernel((x) => x + noisy(), { uses: () => [noisy] })).toThrow("`Math.random`");
  expect(() => kernel((n) => countDown(n), { uses: () => [countDown] })).toThrow("cannot be recursive");
  expect(() => kernel((x) => x, { uses: () => list })).toThrow("`uses` must list names");
  expect(() => kernel((x) => x, { uses: list })).toThrow("uses: () => [rate]");
  expect(() => kernel((x) => x, { fast: true })).toThrow('unknown option "fast"');
  expect(() => kernel(3)).toThrow("must be a function");
});

test("what depends on the kinds of values is refused at the first use", () => {
  const refusals = {
    "(x) => { if (x) return 1; }": "number on one path and nothing on another",
    "(x) => (x ? 1 : true)": "number on one path and boolean on another",
    "(x) => { let y; if (x) y = 1; return y; }": "`y`: it may have no value here",
    "(x) => x[0]": "`x`: a typed array is due here",
    "(x) => x(0)": "the only argument that can be called",
    "(x, y) => y": "takes 2 arguments, but gets 1",
  };
  for (const [source, message] of Object.entries(refusals)) {
    expect(() => bindKernel(kernel(fromText(source)), [{ kind: "number" }]), source).toThrow(message);
  }
});

test("a kernel may come before the values that it uses", () => {
  const lookUp = kernel((i) => table[i], { uses: () => [table] });
  const table = Int8Array.of(5);
  expect(lookUp(0)).toBe(5);
});

test("no name or comment of the user's reaches the C", () => {
  const source =
    "function secret(secretX) { /* secret */ secretLabel: for (let main = 0; main < 2; main++) { secretX += main; continue secretLabel; } return secretX; }";
  expect(bindKernel(kernel(fromText(source)), [{ kind: "number" }]).variant.code).not.toMatch(/secret|main/);
});

testWithCompiler("kernels work in a minified bundle", async () => {
  using folder = scratch();
  const outfile = folder.file("bundle.js");
  const built = await runCommand([
    process.execPath,
    "build",
    "--minify",
    "--target=bun",
    `--outfile=${outfile}`,
    "test/kernels/programs/sum.ts",
  ]);
  expect(built.code).toBe(0);
  const { stdout, stderr } = await runCommand([process.execPath, outfile], { cwd: folder.path });
  expect([stdout, stderr]).toEqual(["129 135\n", ""]);
});
