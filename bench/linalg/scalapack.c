// Times pdgemm or pdpotrf: scalapack multiply|cholesky N WARMUPS REPEATS GRID_ROWS GRID_COLS BLOCK
// The matrices and the checksum are those of problem.ts.
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void Cblacs_get(int, int, int *);
void Cblacs_gridinit(int *, const char *, int, int);
void Cblacs_gridinfo(int, int *, int *, int *, int *);
int numroc_(int *, int *, int *, int *, int *);
void descinit_(int *, int *, int *, int *, int *, int *, int *, int *, int *, int *);
void pdgemm_(const char *, const char *, int *, int *, int *, double *, double *, int *, int *, int *, double *, int *,
             int *, int *, double *, double *, int *, int *, int *);
void pdpotrf_(const char *, int *, double *, int *, int *, int *, int *, size_t);
void openblas_set_num_threads(int);
char *openblas_get_config(void);

static double left(long i, long j, int n) { return (i * j + 7 * (i + j)) % 101 / 101.0 + (i == j ? n : 0); }
static double right(long i, long j) { return (31 * i + 17 * j) % 103 / 103.0; }
static double weight(long i, long j) { return 1 + (3 * i + 5 * j) % 7; }

static long global_index(int local, int block, int position, int positions) {
  return ((long)(local / block) * positions + position) * block + local % block;
}

static int ascending(const void *a, const void *b) {
  return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

int main(int argc, char **argv) {
  MPI_Init(&argc, &argv);
  openblas_set_num_threads(1);
  int multiply = strcmp(argv[1], "multiply") == 0;
  int n = atoi(argv[2]), warmups = atoi(argv[3]), repeats = atoi(argv[4]);
  int grid_rows = atoi(argv[5]), grid_cols = atoi(argv[6]), block = atoi(argv[7]);
  int zero = 0, one = 1, context, row, col, info, descriptor[9];
  Cblacs_get(0, 0, &context);
  Cblacs_gridinit(&context, "Row", grid_rows, grid_cols);
  Cblacs_gridinfo(context, &grid_rows, &grid_cols, &row, &col);
  int rows = numroc_(&n, &block, &row, &zero, &grid_rows), cols = numroc_(&n, &block, &col, &zero, &grid_cols);
  descinit_(descriptor, &n, &n, &block, &block, &zero, &zero, &context, &rows, &info);

  size_t bytes = sizeof(double) * rows * cols;
  double *a = malloc(bytes), *b = malloc(bytes), *c = malloc(bytes);
  for (int j = 0; j < cols; j++) {
    for (int i = 0; i < rows; i++) {
      long gi = global_index(i, block, row, grid_rows), gj = global_index(j, block, col, grid_cols);
      a[(size_t)j * rows + i] = left(gi, gj, n);
      b[(size_t)j * rows + i] = right(gi, gj);
    }
  }

  double alpha = 1, beta = 0, first = 0, times[repeats];
  for (int round = -warmups; round < repeats; round++) {
    memcpy(c, a, bytes);
    MPI_Barrier(MPI_COMM_WORLD);
    double started = MPI_Wtime();
    if (multiply) {
      pdgemm_("N", "N", &n, &n, &n, &alpha, a, &one, &one, descriptor, b, &one, &one, descriptor, &beta, c, &one, &one,
              descriptor);
    } else {
      pdpotrf_("L", &n, c, &one, &one, descriptor, &info, 1);
    }
    MPI_Barrier(MPI_COMM_WORLD);
    if (round == -warmups) first = MPI_Wtime() - started;
    if (round >= 0) times[round] = MPI_Wtime() - started;
    if (info != 0) MPI_Abort(MPI_COMM_WORLD, 1);
  }

  double checksum = 0;
  for (int j = 0; j < cols; j++) {
    for (int i = 0; i < rows; i++) {
      long gi = global_index(i, block, row, grid_rows), gj = global_index(j, block, col, grid_cols);
      if (multiply || gj <= gi) checksum += weight(gi, gj) * c[(size_t)j * rows + i];
    }
  }
  MPI_Allreduce(MPI_IN_PLACE, &checksum, 1, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
  qsort(times, repeats, sizeof(double), ascending);
  if (row == 0 && col == 0) {
    printf("{\"seconds\": %.6f, \"first\": %.6f, \"checksum\": %.17g, \"blas\": \"%s\"}\n", times[repeats / 2], first,
           checksum, openblas_get_config());
  }
  MPI_Finalize();
}
