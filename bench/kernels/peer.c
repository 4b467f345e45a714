// The kernels of ours.ts with OpenMP. Usage: peer LENGTH CACHED_LENGTH REPEATS WARM_UP_MS
// It is built twice: with exact arithmetic for the first two, and with -ffast-math for the others.
#include <math.h>
#include <omp.h>
#include <stdio.h>
#include <stdlib.h>

double strike = 100, rate = 0.02, volatility = 0.3, years = 1.5;
static double warmUp;

static double *scattered(long size, long factor) {
  double *values = aligned_alloc(64, (size + 7) / 8 * 64);
#pragma omp parallel for
  for (long i = 0; i < size; i++) values[i] = (i * factor % 10007 + 0.5) / 10007;
  return values;
}

static double logistic(long size, double *restrict in, double *restrict out) {
#pragma omp parallel for simd
  for (long i = 0; i < size; i++) {
    double x = in[i];
    for (int step = 0; step < 16; step++) x = 3.9 * x * (1 - x);
    out[i] = x;
  }
  return 0;
}

static double branch(long size, double *restrict in, double *restrict out) {
#pragma omp parallel for simd
  for (long i = 0; i < size; i++) out[i] = in[i] < 0.5 ? 2 * in[i] * in[i] + 0.1 : sqrt(in[i]) - 0.25;
  return 0;
}

static inline double normal(double d) {
  double k = 1 / (1 + 0.2316419 * fabs(d));
  double series = k * (0.31938153 + k * (-0.356563782 + k * (1.781477937 + k * (-1.821255978 + k * 1.330274429))));
  double tail = exp(-0.5 * d * d) * series / sqrt(2 * M_PI);
  return d > 0 ? 1 - tail : tail;
}

static double blackScholes(long size, double *restrict in, double *restrict out) {
  double spread = volatility * sqrt(years), drift = (rate + 0.5 * volatility * volatility) * years;
  double present = strike * exp(-rate * years), perStrike = 1 / strike;
#pragma omp parallel for simd
  for (long i = 0; i < size; i++) {
    double spot = 50 + 100 * in[i], d = (log(spot * perStrike) + drift) / spread;
    out[i] = spot * normal(d) - present * normal(d - spread);
  }
  return 0;
}

static double dot(long size, double *restrict a, double *restrict b) {
  double sum = 0;
#pragma omp parallel for simd reduction(+ : sum)
  for (long i = 0; i < size; i++) sum += a[i] * b[i];
  return sum;
}

static int ascending(const void *a, const void *b) { return (*(double *)a > *(double *)b) - (*(double *)a < *(double *)b); }

static void report(const char *name, double (*run)(long, double *, double *), long size, int repeats, const char *end) {
  double *a = scattered(size, 7919), *b = scattered(size, 4391), times[repeats], checksum = 0;
  double first = -omp_get_wtime();
  run(size, a, b);
  first += omp_get_wtime();
  for (double end = omp_get_wtime() + warmUp; omp_get_wtime() < end;) run(size, a, b);
  for (int round = -1; round < repeats; round++) {
    double started = omp_get_wtime();
    checksum = run(size, a, b);
    if (round >= 0) times[round] = omp_get_wtime() - started;
  }
  for (long i = 0; run != dot && i < size; i++) checksum += b[i];
  qsort(times, repeats, sizeof *times, ascending);
  printf("\"%s\": {\"seconds\": %.9f, \"first\": %.9f, \"checksum\": %.17g}%s", name, times[repeats / 2], first,
         checksum, end);
  free(a);
  free(b);
}

int main(int argc, char **argv) {
  long length = atol(argv[1]);
  int repeats = atoi(argv[3]);
  warmUp = atof(argv[4]) / 1000;
  printf("{");
#ifdef __FAST_MATH__
  report("blackScholes", blackScholes, length, repeats, ", ");
  report("dotCached", dot, atol(argv[2]), 100 * repeats, ", ");
  report("dot", dot, 8 * length, repeats, "}\n");
#else
  report("logistic", logistic, length, repeats, ", ");
  report("branch", branch, length, repeats, "}\n");
#endif
}
