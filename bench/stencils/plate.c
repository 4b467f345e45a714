// Iterated stencils on a square plate in C and OpenMP, untiled, with edges that repeat the nearest cell.
// Usage: plate POINTS SIZE STEPS REPEATS, where POINTS is 5 or 9.
// Prints the median seconds, the first round's, and a checksum as JSON.
#include <omp.h>
#include <stdio.h>
#include <stdlib.h>

static inline double five(const double *up, const double *row, const double *down, long left, long j, long right) {
  return row[j] + 0.2 * (up[j] + down[j] + row[left] + row[right] - 4 * row[j]);
}

static inline double nine(const double *up, const double *row, const double *down, long left, long j, long right) {
  return 0.4 * row[j] + 0.1 * (up[j] + down[j] + row[left] + row[right]) +
         0.05 * (up[left] + up[right] + down[left] + down[right]);
}

#define DEFINE_ROW(cell)                                                                                       \
  static void cell##_row(double *restrict out, const double *up, const double *row, const double *down, long n) { \
    out[0] = cell(up, row, down, 0, 0, 1);                                                                     \
    for (long j = 1; j < n - 1; j++) out[j] = cell(up, row, down, j - 1, j, j + 1);                            \
    out[n - 1] = cell(up, row, down, n - 2, n - 1, n - 1);                                                     \
  }
DEFINE_ROW(five)
DEFINE_ROW(nine)

static int ascending(const void *a, const void *b) {
  return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

int main(int argc, char **argv) {
  const long points = atol(argv[1]), n = atol(argv[2]), steps = atol(argv[3]), repeats = atol(argv[4]);
  // The interior starts on a cache line, and the two plates lie half a page apart so that loads do not wait on stores.
  double first_time = 0, *plates[2], *times = calloc(repeats, sizeof(double));
  for (int k = 0; k < 2; k++) plates[k] = (double *)aligned_alloc(4096, (n * n / 512 + 2) * 4096) + 7 + 256 * k;
#pragma omp parallel for schedule(static)
  for (long i = 0; i < n; i++)
    for (long j = 0; j < n; j++) plates[0][i * n + j] = plates[1][i * n + j] = (i * 31 + j * 17) % 101;

  long done = 0;
  for (long round = -1; round < repeats; round++, done += steps) {
    const double started = omp_get_wtime();
#pragma omp parallel
    for (long step = done; step < done + steps; step++) {
      const double *now = plates[step % 2];
      double *next = plates[1 - step % 2];
#pragma omp for schedule(static)
      for (long i = 0; i < n; i++) {
        const double *row = now + i * n, *up = i > 0 ? row - n : row, *down = i < n - 1 ? row + n : row;
        if (points == 5) five_row(next + i * n, up, row, down, n);
        else nine_row(next + i * n, up, row, down, n);
      }
    }
    *(round < 0 ? &first_time : times + round) = omp_get_wtime() - started;
  }

  double checksum = 0;
  for (long k = 0; k < n * n; k++) checksum += (plates[done % 2][k] - 50) * (plates[done % 2][k] - 50);
  qsort(times, repeats, sizeof(double), ascending);
  printf("{\"seconds\": %.9g, \"first\": %.9g, \"checksum\": %.17g}\n", times[repeats / 2], first_time, checksum);
}
