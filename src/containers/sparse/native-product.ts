import { compileLibrary } from "../../kernels/compile/library";

/**
 * The loop of `multiplyRows` in C, with the same order of additions. As a kernel it took 1.5 times as long: a kernel
 * must check every column, and cannot ask for the values ahead of their use.
 */
const productFor = (bits: number) => `
void times${bits}(int32_t rows, const int32_t *offsets, const int${bits}_t *steps, const double *values, const double *x, double *y) {
  for (int64_t row = 0; row < rows; row++) {
    const double *around = x + row;
    int64_t k = offsets[row], end = offsets[row + 1], last = end - 4;
    __builtin_prefetch(steps + k + 2048);
    __builtin_prefetch(values + end + 1024);
    if (last < k) {
      double sum = 0;
      for (; k < end; k++) sum += values[k] * around[steps[k]];
      y[row] = sum;
      continue;
    }
    four sums = (four){0} + (four)((mask)PRODUCTS(last) & ((mask){0, 1, 2, 3} >= ((k - end) & 3)));
    for (; k < last; k += 4) {
      __builtin_prefetch(values + k + 1024);
      sums += PRODUCTS(k);
    }
    y[row] = sums[0] + sums[2] + (sums[1] + sums[3]);
  }
}`;

const SOURCE = `#include <stdint.h>
typedef double four __attribute__((vector_size(32), aligned(8)));
typedef int64_t mask __attribute__((vector_size(32)));
#define PRODUCTS(k) (*(const four *)(values + k) * \\
  (four){around[steps[k]], around[steps[k + 1]], around[steps[k + 2]], around[steps[k + 3]]})
${productFor(16)}${productFor(32)}`;
const SIGNATURE = { args: ["i32", "ptr", "ptr", "ptr", "ptr", "ptr"] } as const;

const open = () => compileLibrary(SOURCE, { times16: SIGNATURE, times32: SIGNATURE }, { quiet: true });

// Loaded code, not runtime state: simulated locations may share it.
let library: { symbols: ReturnType<typeof open> } | undefined;

/** The product for steps of so many bytes, or undefined without a C compiler. It checks no index. */
export function nativeProduct(stepBytes: number) {
  library ??= { symbols: open() };
  return library.symbols?.[stepBytes === 2 ? "times16" : "times32"];
}
