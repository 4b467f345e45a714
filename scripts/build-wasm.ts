// Builds src/kernels/dense/dense.wasm from its AssemblyScript source: bun scripts/build-wasm.ts
import { readFileSync, writeFileSync } from "node:fs";
import asc from "assemblyscript/asc";

const folder = new URL("../src/kernels/dense/", import.meta.url);
export const binaryPath = new URL("dense.wasm", folder);

export async function compileKernels(): Promise<Uint8Array> {
  const source = readFileSync(new URL("assembly/dense.as", folder), "utf8");
  const options = { optimizeLevel: 3, runtime: "stub", noAssert: true, enable: ["simd"] };
  const { error, stderr, binary } = await asc.compileString({ "dense.ts": source }, options);
  if (error) throw new Error(`${error.message}\n${stderr}`);
  return binary;
}

if (import.meta.main) writeFileSync(binaryPath, await compileKernels());
