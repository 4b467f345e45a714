// Builds src/kernels/dense/dense-wasm.ts from its AssemblyScript source: bun scripts/build-wasm.ts
import { readFileSync, writeFileSync } from "node:fs";
import asc from "assemblyscript/asc";

const folder = new URL("../src/kernels/dense/", import.meta.url);
export const binaryPath = new URL("dense-wasm.ts", folder);

/** The bytes of a module that holds the WebAssembly as text, since `bun build` would leave a file of its own behind. */
export async function compileKernels(): Promise<Uint8Array> {
  const source = readFileSync(new URL("assembly/dense.as", folder), "utf8");
  const options = { optimizeLevel: 3, runtime: "stub", noAssert: true, enable: ["simd"] };
  const { error, stderr, binary } = await asc.compileString({ "dense.ts": source }, options);
  if (error) throw new Error(`${error.message}\n${stderr}`);
  const heading = "// Made from assembly/dense.as by `bun scripts/build-wasm.ts`.";
  return Buffer.from(`${heading}\nexport const DENSE_WASM_BASE64: string =\n  "${binary.toBase64()}";\n`);
}

if (import.meta.main) writeFileSync(binaryPath, await compileKernels());
