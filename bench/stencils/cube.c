// A 7-point stencil on a cube in C and MPI: a slab per rank, with ghost planes, and edges that repeat the nearest cell.
// Usage: cube SIZE STEPS REPEATS. Prints the median seconds, the first round's, and a checksum as JSON.
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/** Rows are taken this many at a time through all planes, so that three planes of them stay in cache. */
enum { BAND = 32 };

#define CELL(left, i, right) \
  (row[i] + 0.125 * (front[i] + back[i] + up[i] + down[i] + row[left] + row[right] - 6 * row[i]))

static void step_row(double *restrict out, const double *row, const double *up, const double *down, long n) {
  const double *front = row - n * n, *back = row + n * n;
  out[0] = CELL(0, 0, 1);
  for (long i = 1; i < n - 1; i++) out[i] = CELL(i - 1, i, i + 1);
  out[n - 1] = CELL(n - 2, n - 1, n - 1);
}

static int ascending(const void *a, const void *b) {
  return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

int main(int argc, char **argv) {
  MPI_Init(&argc, &argv);
  int rank, size;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  const long n = atol(argv[1]), steps = atol(argv[2]), repeats = atol(argv[3]), plane = n * n;
  const long first = n * rank / size, planes = n * (rank + 1) / size - first;
  const int before = rank > 0 ? rank - 1 : MPI_PROC_NULL, after = rank < size - 1 ? rank + 1 : MPI_PROC_NULL;

  // The interior starts on a cache line, and the two slabs lie apart within a page so that loads do not wait on stores.
  const long bytes = ((planes + 2) * plane / 512 + 2) * 4096;
  double *now = (double *)aligned_alloc(4096, bytes) + 7, *next = (double *)aligned_alloc(4096, bytes) + 7 + 128;
  double first_time = 0, *times = calloc(repeats, sizeof(double));
  for (long k = 0; k < planes; k++)
    for (long j = 0; j < n; j++)
      for (long i = 0; i < n; i++) now[(k + 1) * plane + j * n + i] = ((first + k) * 7 + j * 31 + i * 17) % 101;

  for (long round = -1; round < repeats; round++) {
    MPI_Barrier(MPI_COMM_WORLD);
    const double started = MPI_Wtime();
    for (long step = 0; step < steps; step++) {
      double *low = now + plane, *high = now + planes * plane;
      MPI_Request requests[4];
      MPI_Irecv(now, plane, MPI_DOUBLE, before, 0, MPI_COMM_WORLD, requests);
      MPI_Irecv(high + plane, plane, MPI_DOUBLE, after, 0, MPI_COMM_WORLD, requests + 1);
      MPI_Isend(low, plane, MPI_DOUBLE, before, 0, MPI_COMM_WORLD, requests + 2);
      MPI_Isend(high, plane, MPI_DOUBLE, after, 0, MPI_COMM_WORLD, requests + 3);
      if (rank == 0) memcpy(now, low, plane * sizeof(double));
      if (rank == size - 1) memcpy(high + plane, high, plane * sizeof(double));
      MPI_Waitall(4, requests, MPI_STATUSES_IGNORE);
      for (long band = 0; band < n; band += BAND)
        for (long k = 1; k <= planes; k++)
          for (long j = band; j < n && j < band + BAND; j++) {
            const double *row = now + k * plane + j * n;
            step_row(next + k * plane + j * n, row, j > 0 ? row - n : row, j < n - 1 ? row + n : row, n);
          }
      double *swap = now;
      now = next;
      next = swap;
    }
    MPI_Barrier(MPI_COMM_WORLD);
    *(round < 0 ? &first_time : times + round) = MPI_Wtime() - started;
  }

  double own = 0, checksum;
  for (long k = plane; k < (planes + 1) * plane; k++) own += (now[k] - 50) * (now[k] - 50);
  MPI_Reduce(&own, &checksum, 1, MPI_DOUBLE, MPI_SUM, 0, MPI_COMM_WORLD);
  qsort(times, repeats, sizeof(double), ascending);
  if (rank == 0) printf("{\"seconds\": %.9g, \"first\": %.9g, \"checksum\": %.17g}\n", times[repeats / 2], first_time, checksum);
  return MPI_Finalize();
}
