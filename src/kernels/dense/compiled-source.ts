/** A's block is packed once for all of B's. A strip of it stays in the first cache while B's block streams from the second. */
export const BLOCK = { rows: 1024, depth: 256, cols: 240 };

/** Matrices are given by the steps between rows and between columns, so a transpose costs nothing more. */
export const DENSE_SOURCE = `#include <stdint.h>
#if defined(__AVX512F__)
enum { LANES = 8, ROWS = 8 };
#elif defined(__AVX__)
enum { LANES = 4, ROWS = 4 };
#elif defined(__aarch64__)
enum { LANES = 2, ROWS = 8 };
#else
enum { LANES = 2, ROWS = 4 };
#endif
/* ROWS x VECTORS sums fill three quarters of the vector registers. */
enum { VECTORS = 3, COLS = VECTORS * LANES };
typedef double vector __attribute__((vector_size(8 * LANES), aligned(8)));
#define INLINE static inline __attribute__((always_inline))
#define UNROLLED _Pragma("GCC unroll 8")
#define LEAST(a, b) ((a) < (b) ? (a) : (b))

/* Lays "lines" lines of "depth" entries out as strips of "width" lines, step by step, with zeros after the last line. */
INLINE void pack(double *restrict to, const double *from, int64_t lineStep, int64_t step, int lines, int depth, int width) {
  for (int line = 0; line < lines; line += width, from += width * lineStep, to += width * depth) {
    if (lines - line >= width && lineStep == 1) {
      for (int k = 0; k < depth; k++) __builtin_memcpy(to + k * width, from + k * step, 8 * width);
    } else if (lines - line >= width) {
      for (int k = 0; k < depth; k++) UNROLLED for (int w = 0; w < width; w++) to[k * width + w] = from[w * lineStep + k * step];
    } else {
      for (int k = 0; k < depth; k++)
        for (int w = 0; w < width; w++) to[k * width + w] = line + w < lines ? from[w * lineStep + k * step] : 0;
    }
  }
}

static __attribute__((noinline)) void addTile(const double *a, const vector *b, int depth, double alpha, double *c, int64_t stride) {
  vector sums[ROWS][VECTORS];
  UNROLLED for (int i = 0; i < ROWS; i++) UNROLLED for (int j = 0; j < VECTORS; j++) {
    sums[i][j] = (vector){0};
    __builtin_prefetch(c + i * stride + j * LANES, 1);
  }
  for (int k = 0; k < depth; k++, a += ROWS, b += VECTORS)
    UNROLLED for (int i = 0; i < ROWS; i++) UNROLLED for (int j = 0; j < VECTORS; j++) sums[i][j] += a[i] * b[j];
  UNROLLED for (int i = 0; i < ROWS; i++) UNROLLED for (int j = 0; j < VECTORS; j++) ((vector *)(c + i * stride))[j] += alpha * sums[i][j];
}

/* C += alpha A B. With "lower", tiles that lie wholly above the diagonal are left out. */
void multiply(int m, int n, int inner, double alpha, const double *a, int aDown, int aAcross, const double *b, int bDown,
              int bAcross, double *c, int cDown, int lower, double *scratch) {
  double *packedB = (double *)(((uintptr_t)scratch + 63) & ~(uintptr_t)63), *packedA = packedB + ${BLOCK.depth * BLOCK.cols};
  for (int64_t k = 0; k < inner; k += ${BLOCK.depth}) for (int64_t row = 0; row < m; row += ${BLOCK.rows}) {
    int depth = LEAST(${BLOCK.depth}, inner - k), rows = LEAST(${BLOCK.rows}, m - row);
    pack(packedA, a + row * aDown + k * aAcross, aDown, aAcross, rows, depth, ROWS);
    for (int64_t col = 0; col < n && !(lower && col >= row + rows); col += ${BLOCK.cols}) {
      int cols = LEAST(${BLOCK.cols}, n - col);
      pack(packedB, b + k * bDown + col * bAcross, bAcross, bDown, cols, depth, COLS);
      for (int i = 0; i < rows; i += ROWS) for (int j = 0; j < cols && !(lower && col + j >= row + i + ROWS); j += COLS) {
        double *corner = c + (row + i) * cDown + col + j, edge[ROWS * COLS];
        int whole = i + ROWS <= rows && j + COLS <= cols;
        if (!whole) __builtin_memset(edge, 0, sizeof edge);
        addTile(packedA + i * depth, (vector *)(packedB + j * depth), depth, alpha, whole ? corner : edge, whole ? cDown : COLS);
        for (int64_t r = 0; !whole && r < LEAST(ROWS, rows - i); r++)
          for (int s = 0; s < LEAST(COLS, cols - j); s++) corner[r * cDown + s] += edge[r * COLS + s];
      }
    }
  }
}

/* X = inverse(L) X, for a strip of columns at a time. The addresses come with offsets, as steps may be negative. */
void substitute(const double *l, int lOffset, int lDown, int lAcross, double *x, int xOffset, int xDown, int xAcross,
                int order, int cols, int unitDiagonal, vector *strip) {
  for (int64_t col = 0; col < cols; col += COLS) {
    double *part = x + xOffset + col * xAcross;
    int width = LEAST(COLS, cols - col);
    pack((double *)strip, part, xAcross, xDown, width, order, COLS);
    for (int64_t i = 0; i < order; i++) {
      const double *factors = l + lOffset + i * lDown;
      vector rest[VECTORS];
      UNROLLED for (int j = 0; j < VECTORS; j++) rest[j] = strip[i * VECTORS + j];
      for (int64_t k = 0; k < i; k++) UNROLLED for (int j = 0; j < VECTORS; j++) rest[j] -= factors[k * lAcross] * strip[k * VECTORS + j];
      UNROLLED for (int j = 0; j < VECTORS; j++) strip[i * VECTORS + j] = unitDiagonal ? rest[j] : rest[j] / factors[i * lAcross];
      for (int64_t w = 0; w < width; w++) part[i * xDown + w * xAcross] = ((double *)strip)[i * COLS + w];
    }
  }
}
`;
