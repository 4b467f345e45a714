/* Usage: cube SIDE WISDOM. FFTW on 2 threads, out of place and in place. Prints the better time, and some results. */
#include <fftw3.h>
#include <omp.h>
#include <stdio.h>
#include <stdlib.h>

enum { REPEATS = 7 };

static int ascending(const void *a, const void *b) { return (*(double *)a > *(double *)b) - (*(double *)a < *(double *)b); }

static double medianTime(int side, fftw_complex *in, fftw_complex *out) {
  fftw_plan plan = fftw_plan_dft_3d(side, side, side, in, out, FFTW_FORWARD, FFTW_MEASURE);
  double times[REPEATS];
  for (int repeat = 0; repeat < REPEATS; repeat++) {
#pragma omp parallel for
    for (long k = 0; k < side; k++)
      for (int j = 0; j < side; j++)
        for (int i = 0; i < side; i++) {
          double *point = in[(k * side + j) * side + i];
          point[0] = (7 * k + 31 * j + 17 * i + k * i) % 101 - 50;
          point[1] = (13 * k + 5 * j + 29 * i + j * i) % 103 - 51;
        }
    double started = omp_get_wtime();
    fftw_execute(plan);
    times[repeat] = omp_get_wtime() - started;
  }
  fftw_destroy_plan(plan);
  qsort(times, REPEATS, sizeof *times, ascending);
  return times[REPEATS / 2];
}

int main(int count, char **words) {
  long side = atol(words[1]);
  fftw_init_threads();
  fftw_plan_with_nthreads(2);
  fftw_import_wisdom_from_filename(words[2]);
  fftw_complex *in = fftw_alloc_complex(side * side * side), *out = fftw_alloc_complex(side * side * side);
  double apart = medianTime(side, in, out), inPlace = medianTime(side, out, out);
  fftw_export_wisdom_to_filename(words[2]);
  printf("{\"seconds\": %g, \"samples\": [", apart < inPlace ? apart : inPlace);
  for (int q = 1; q <= 4; q++) {
    double *point = out[(61 * q % side * side + 37 * q % side) * side + 11 * q % side];
    printf("%.17g, %.17g%s", point[0], point[1], q < 4 ? ", " : "]}\n");
  }
}
