/// <reference types="bun-types" />
import "../../actors/launch/entry";

// The parser and the translator load with this module, rather than in the middle of a first call.
import "./compile/element-loops";
import "./compile/loop-library";
import { ArgumentError } from "../../actors/base/errors";
import { defineKernel } from "./compile/checked-kernel";
import { findCompiler } from "./compile/compiler";
import type { KernelOptions } from "./compile/kernel";
import { probeCompiler } from "./compile/library";

export type { KernelOptions };

require("acorn");

/** A stencil's `at`: the element at the given offsets from the one being computed. */
export type Reader = (...offsets: number[]) => number;

/** The type assumed for a function that has no annotations and is not written inside a skeleton's call. */
type Stencil = (at: Reader, ...index: number[]) => unknown;

/**
 * Marks a numeric function to be compiled for this processor, or for a device, when a skeleton gets it. One that loops
 * over typed arrays is also compiled when it is called directly. The results are those of the function itself, which
 * runs as JavaScript where there is no C compiler. Syntax outside the subset in docs/kernels.md is refused at once.
 */
export function kernel<Args extends unknown[] = Parameters<Stencil>, R = unknown>(
  f: (...args: Args) => R,
  options?: KernelOptions,
): (...args: Args) => R;
/** The same, with the function's whole type as the type argument. */
export function kernel<F extends (...args: never[]) => unknown = Stencil>(f: F, options?: KernelOptions): F;
export function kernel(f: (...args: never[]) => unknown, options?: KernelOptions): unknown {
  try {
    return defineKernel(f, options);
  } catch (error) {
    // The checker's own frames would fill the stack, and crowd out the line that defines the kernel.
    if (error instanceof ArgumentError) Error.captureStackTrace(error, kernel);
    throw error;
  }
}

/** The path of the C compiler that builds kernels on this host; undefined if they run as JavaScript. */
export function kernelCompiler(): string | undefined {
  return probeCompiler() === undefined ? findCompiler()!.path : undefined;
}
