// Usage: peer PATTERN COUNT, on two ranks. The work of patterns.ts, in C.
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { REPEATS = 5, WINDOW = 64, PACK = 2048, ARRAY_LENGTH = (1 << 22) / sizeof(double) };
static int rank;
static double *array;

static void send(double *data, int length) { MPI_Send(data, length, MPI_DOUBLE, 1 - rank, 0, MPI_COMM_WORLD); }
static void receive(double *data, int length) {
  MPI_Recv(data, length, MPI_DOUBLE, 1 - rank, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
}

// Rank 1's total, on both ranks.
static double report(double total) {
  (rank == 1 ? send : receive)(&total, 1);
  return total;
}

static double round_trip(long count) {
  double value = 0.5;
  for (long i = 0; i < count; i++) {
    if (rank == 0) send(&value, 1);
    receive(&value, 1);
    if (rank == 1) {
      value += 1;
      send(&value, 1);
    }
  }
  return value;
}

static double all_reduce(long count) {
  double total = 0;
  for (long i = 0; i < count; i++) {
    double mine = rank + i + 0.5, sum;
    MPI_Allreduce(&mine, &sum, 1, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
    total += sum;
  }
  return total;
}

static double one_way(long count) {
  double total = 0;
  for (long i = 0; i < count; i++) {
    double pair[2] = {i, 0.5};
    (rank == 0 ? send : receive)(pair, 2);
    total += pair[0] + pair[1];
  }
  return report(total);
}

static double one_way_windows(long count) {
  double total = 0, pairs[WINDOW][2];
  MPI_Request requests[WINDOW];
  MPI_Status statuses[WINDOW];
  for (long start = 0; start < count; start += WINDOW) {
    int width = count - start < WINDOW ? count - start : WINDOW;
    for (int i = 0; i < width; i++) {
      if (rank == 0) {
        pairs[i][0] = start + i;
        pairs[i][1] = 0.5;
        MPI_Isend(pairs[i], 2, MPI_DOUBLE, 1, 0, MPI_COMM_WORLD, &requests[i]);
      } else {
        MPI_Irecv(pairs[i], 2, MPI_DOUBLE, 0, 0, MPI_COMM_WORLD, &requests[i]);
      }
    }
    MPI_Waitall(width, requests, statuses);
    for (int i = 0; i < width; i++) total += pairs[i][0] + pairs[i][1];
  }
  return report(total);
}

static double one_way_packed(long count) {
  double total = 0, pairs[PACK][2];
  for (long start = 0; start < count; start += PACK) {
    int width = count - start < PACK ? count - start : PACK;
    for (int i = 0; rank == 0 && i < width; i++) {
      pairs[i][0] = start + i;
      pairs[i][1] = 0.5;
    }
    (rank == 0 ? send : receive)(pairs[0], 2 * width);
    for (int i = 0; rank == 1 && i < width; i++) total += pairs[i][0] + pairs[i][1];
  }
  return report(total);
}

static double bandwidth(long count) {
  double total = 0;
  for (long i = 0; i < count; i++) {
    if (rank == 0) array[0] = i;
    (rank == 0 ? send : receive)(array, ARRAY_LENGTH);
    total += array[0] + array[ARRAY_LENGTH - 1 - i];
  }
  return report(total);
}

static const struct {
  const char *name;
  double (*run)(long count);
} PATTERNS[] = {{"round-trip", round_trip},
                {"all-reduce", all_reduce},
                {"one-way", one_way},
                {"one-way-windows", one_way_windows},
                {"one-way-packed", one_way_packed},
                {"bandwidth", bandwidth}};

static int ascending(const void *a, const void *b) {
  return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

int main(int argc, char **argv) {
  double (*run)(long) = NULL;
  for (size_t i = 0; argc == 3 && i < sizeof PATTERNS / sizeof *PATTERNS; i++) {
    if (strcmp(argv[1], PATTERNS[i].name) == 0) run = PATTERNS[i].run;
  }
  if (!run) {
    fprintf(stderr, "Usage: peer PATTERN COUNT\n");
    return 2;
  }
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  array = malloc(ARRAY_LENGTH * sizeof *array);
  for (int i = 0; i < ARRAY_LENGTH; i++) array[i] = rank == 0 ? i : 0;

  double seconds[REPEATS], first = 0, check = 0;
  for (int round = -1; round < REPEATS; round++) {
    MPI_Barrier(MPI_COMM_WORLD);
    double started = MPI_Wtime();
    check = run(atol(argv[2]));
    *(round < 0 ? &first : &seconds[round]) = MPI_Wtime() - started;
  }
  qsort(seconds, REPEATS, sizeof *seconds, ascending);
  if (rank == 0) printf("{\"seconds\": %.9f, \"first\": %.9f, \"check\": %.17g}\n", seconds[REPEATS / 2], first, check);
  MPI_Finalize();
  return 0;
}
