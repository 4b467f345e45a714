// The loops that building and the built-in algorithms spend their time in. Each is written in C and in JavaScript, with
// the same parameters, and no result depends on which runs. They are one library, so building a large graph loads it
// and no algorithm's first call pays for that.
import type { FFIFunction } from "bun:ffi";
import { accelerator } from "../../kernels/accelerator";
import * as forest from "./forest";
import * as packing from "./packing";
import * as paths from "./paths";
import * as pick from "./pick";
import * as ranks from "./ranks";
import * as rows from "./rows";
import * as search from "./search";

const SOURCE = [forest.IN_C, packing.IN_C, rows.IN_C, search.IN_C, paths.IN_C, ranks.IN_C, pick.IN_C].join("\n");
const IN_JAVASCRIPT = {
  ...forest.IN_JAVASCRIPT,
  ...packing.IN_JAVASCRIPT,
  ...rows.IN_JAVASCRIPT,
  ...search.IN_JAVASCRIPT,
  ...paths.IN_JAVASCRIPT,
  ...ranks.IN_JAVASCRIPT,
  ...pick.IN_JAVASCRIPT,
};

/** The C checks no index. */
export type Loops = typeof IN_JAVASCRIPT;

const ffiTypeOf = (declaration: string) =>
  declaration.includes("*") ? "ptr" : (/\b(?:void|i32|double)\b/.exec(declaration)![0] as "void" | "i32" | "double");

/** Of the functions that are not static. */
function signaturesIn(source: string): Record<string, FFIFunction> {
  const functions = source.matchAll(/^(void|i32|double) (\w+)\(([^)]*)\)/gm);
  return Object.fromEntries(
    functions.map(([, result, name, parameters]) => [
      name,
      { args: parameters!.split(",").map(ffiTypeOf), returns: ffiTypeOf(result!) },
    ]),
  );
}

const inC = accelerator(SOURCE, signaturesIn(SOURCE));

/** The loops for work on so many bytes: C if the work so far has been worth loading it, and there is a compiler. */
export function loopsFor(bytes: number): Loops {
  return (inC(bytes) as Loops | undefined) ?? IN_JAVASCRIPT;
}

/** The loops for a pass over some rows. */
export function loopsOver({ offsets, targets }: Record<"offsets" | "targets", Int32Array>): Loops {
  return loopsFor(offsets.byteLength + targets.byteLength);
}
