// The heat step in C and MPI: a band of rows per rank, with ghost rows, and edges that repeat the nearest cell.
// Usage: heat SIZE STEPS REPEATS. Prints the median seconds per step and a checksum as JSON.
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static inline double cell(double centre, double up, double down, double left, double right) {
  return centre + 0.2 * (up + down + left + right - 4 * centre);
}

static void step_row(double *restrict out, const double *restrict in, int n) {
  out[0] = cell(in[0], in[-n], in[n], in[0], in[1]);
  for (int j = 1; j < n - 1; j++) out[j] = cell(in[j], in[j - n], in[j + n], in[j - 1], in[j + 1]);
  out[n - 1] = cell(in[n - 1], in[-1], in[2 * n - 1], in[n - 2], in[n - 1]);
}

static int ascending(const void *a, const void *b) {
  return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

int main(int argc, char **argv) {
  MPI_Init(&argc, &argv);
  int rank, size;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  const int n = atoi(argv[1]), steps = atoi(argv[2]), repeats = atoi(argv[3]);
  const long first = (long)n * rank / size, rows = (long)n * (rank + 1) / size - first;
  const int above = rank > 0 ? rank - 1 : MPI_PROC_NULL, below = rank < size - 1 ? rank + 1 : MPI_PROC_NULL;

  // The interior starts on a cache line, and the two plates lie half a page apart so that loads do not wait on stores.
  const size_t bytes = ((rows + 2) * n / 512 + 2) * 4096;
  double *now = (double *)aligned_alloc(4096, bytes) + 7, *next = (double *)aligned_alloc(4096, bytes) + 7 + 256;
  double *times = calloc(repeats, sizeof(double));
  for (long i = 0; i < rows; i++)
    for (int j = 0; j < n; j++) now[(i + 1) * n + j] = ((first + i) * 31 + j * 17) % 101;

  for (int round = -1; round < repeats; round++) {
    MPI_Barrier(MPI_COMM_WORLD);
    const double started = MPI_Wtime();
    for (int step = 0; step < steps; step++) {
      double *top = now + n, *bottom = now + rows * n;
      MPI_Sendrecv(top, n, MPI_DOUBLE, above, 0, bottom + n, n, MPI_DOUBLE, below, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
      MPI_Sendrecv(bottom, n, MPI_DOUBLE, below, 1, now, n, MPI_DOUBLE, above, 1, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
      if (rank == 0) memcpy(now, top, n * sizeof(double));
      if (rank == size - 1) memcpy(bottom + n, bottom, n * sizeof(double));
      for (long i = 1; i <= rows; i++) step_row(next + i * n, now + i * n, n);
      double *swap = now;
      now = next;
      next = swap;
    }
    MPI_Barrier(MPI_COMM_WORLD);
    if (round >= 0) times[round] = (MPI_Wtime() - started) / steps;
  }

  // The plain sum never changes, so the checksum is the sum of squared distances from the middle of the range.
  double own = 0, checksum;
  for (long k = n; k < (rows + 1) * n; k++) own += (now[k] - 50) * (now[k] - 50);
  MPI_Reduce(&own, &checksum, 1, MPI_DOUBLE, MPI_SUM, 0, MPI_COMM_WORLD);
  qsort(times, repeats, sizeof(double), ascending);
  if (rank == 0) printf("{\"seconds\": %.9g, \"checksum\": %.17g}\n", times[repeats / 2], checksum);
  return MPI_Finalize();
}
