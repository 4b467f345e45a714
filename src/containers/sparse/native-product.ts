import { compileLibrary } from "../../kernels/compile/library";

/**
 * The loop of `multiplyRows` in C, with the same order of additions. As a kernel it took 1.5 times as long: a kernel
 * must check every column, and cannot ask for the values ahead of their use.
 */
const productFor = (bits: number) => `
void times${bits}(int32_t rows, const int32_t *offsets, const int${bits}_t *steps, const double *values, const double *x, double *y) {
  for (int64_t row = 0; row < rows; row++) {
    const double *around = x + row;
    double s0 = 0, s1 = 0, s2 = 0, s3 = 0;
    int64_t k = offsets[row], end = offsets[row + 1];
    __builtin_prefetch(steps + k + 1024);
    __builtin_prefetch(values + end + 512);
    for (; k + 3 < end; k += 4) {
      __builtin_prefetch(values + k + 512);
      s0 += values[k] * around[steps[k]];
      s1 += values[k + 1] * around[steps[k + 1]];
      s2 += values[k + 2] * around[steps[k + 2]];
      s3 += values[k + 3] * around[steps[k + 3]];
    }
    for (; k < end; k++) s0 += values[k] * around[steps[k]];
    y[row] = s0 + s1 + (s2 + s3);
  }
}`;

const SOURCE = `#include <stdint.h>${productFor(16)}${productFor(32)}`;
const SIGNATURE = { args: ["i32", "ptr", "ptr", "ptr", "ptr", "ptr"] } as const;

const open = () => compileLibrary(SOURCE, { times16: SIGNATURE, times32: SIGNATURE }, { quiet: true });

// Loaded code, not runtime state: simulated locations may share it.
let library: { symbols: ReturnType<typeof open> } | undefined;

/** The product for steps of so many bytes, or undefined without a C compiler. It checks no index. */
export function nativeProduct(stepBytes: number) {
  library ??= { symbols: open() };
  return library.symbols?.[stepBytes === 2 ? "times16" : "times32"];
}
