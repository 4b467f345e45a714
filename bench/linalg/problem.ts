// The matrices that every contender works on. scalapack.c has the same formulas.

/** Symmetric, and positive definite since its diagonal dominates. */
export const left = (i: number, j: number, n: number) => ((i * j + 7 * (i + j)) % 101) / 101 + (i === j ? n : 0);

export const right = (i: number, j: number) => ((31 * i + 17 * j) % 103) / 103;

/** The checksum of a result is the sum of its entries, each times its weight. */
export const weight = (i: number, j: number) => 1 + ((3 * i + 5 * j) % 7);
