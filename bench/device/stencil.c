// Times Jacobi steps in plain OpenCL, with one upload and one download: stencil N STEPS REPEATS GROUP
// GROUP is the size of a work group, which must divide N.
// The grid, the formula and the checksum are those of stencil.ts.
#define CL_TARGET_OPENCL_VERSION 120
#include <CL/cl.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

// "inside" runs over whole rows, so that it is aligned and has no branch. "edge" then overwrites their two ends,
// and does the first and the last row.
static const char *SOURCE =
    "__kernel void inside(__global const float *restrict in, __global float *restrict out, long n) {\n"
    "  long at = (get_global_id(1) + 1) * n + get_global_id(0);\n"
    "  out[at] = 0.25f * (in[at - n] + in[at + n] + in[at - 1] + in[at + 1]);\n"
    "}\n"
    "__kernel void edge(__global const float *restrict in, __global float *restrict out, long n) {\n"
    "  long along = get_global_id(0), side = get_global_id(1), last = n - 1;\n"
    "  long i = side < 2 ? side * last : along, j = side < 2 ? along : (side - 2) * last;\n"
    "  out[i * n + j] = 0.25f * (in[max(i - 1, 0L) * n + j] + in[min(i + 1, last) * n + j] +\n"
    "                            in[i * n + max(j - 1, 0L)] + in[i * n + min(j + 1, last)]);\n"
    "}\n";

static void check(cl_int status) {
  if (status == CL_SUCCESS) return;
  fprintf(stderr, "OpenCL error %d\n", status);
  exit(1);
}

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec + time.tv_nsec / 1e9;
}

static int ascending(const void *a, const void *b) {
  return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

int main(int argc, char **argv) {
  if (argc != 5) return 2;
  cl_long n = atoi(argv[1]);
  int steps = atoi(argv[2]), repeats = atoi(argv[3]);
  size_t group[2] = {atoi(argv[4]), 1};
  cl_int status;
  cl_platform_id platform;
  cl_device_id device;
  check(clGetPlatformIDs(1, &platform, NULL));
  check(clGetDeviceIDs(platform, CL_DEVICE_TYPE_ALL, 1, &device, NULL));
  cl_context context = clCreateContext(NULL, 1, &device, NULL, NULL, &status);
  check(status);
  cl_command_queue queue = clCreateCommandQueue(context, device, 0, &status);
  check(status);
  cl_program program = clCreateProgramWithSource(context, 1, &SOURCE, NULL, &status);
  check(clBuildProgram(program, 1, &device, "", NULL, NULL));
  cl_kernel kernels[2];
  for (int k = 0; k < 2; k++) {
    kernels[k] = clCreateKernel(program, k == 0 ? "inside" : "edge", &status);
    check(status);
  }

  size_t bytes = sizeof(float) * n * n, extents[2][2] = {{n, n - 2}, {n, 4}};
  float *grid = malloc(bytes);
  cl_mem buffers[2];
  for (int k = 0; k < 2; k++) {
    buffers[k] = clCreateBuffer(context, CL_MEM_READ_WRITE, bytes, NULL, &status);
    check(status);
  }

  double times[repeats];
  for (int round = -1; round < repeats; round++) {
    for (int i = 0; i < n; i++) {
      for (int j = 0; j < n; j++) grid[i * n + j] = (31 * i + 17 * j) % 103;
    }
    double started = now();
    check(clEnqueueWriteBuffer(queue, buffers[0], CL_TRUE, 0, bytes, grid, 0, NULL, NULL));
    for (int step = 0; step < steps; step++) {
      for (int k = 0; k < 2; k++) {
        check(clSetKernelArg(kernels[k], 0, sizeof(cl_mem), &buffers[step % 2]));
        check(clSetKernelArg(kernels[k], 1, sizeof(cl_mem), &buffers[1 - step % 2]));
        check(clSetKernelArg(kernels[k], 2, sizeof n, &n));
        check(clEnqueueNDRangeKernel(queue, kernels[k], 2, NULL, extents[k], group, 0, NULL, NULL));
      }
    }
    check(clEnqueueReadBuffer(queue, buffers[steps % 2], CL_TRUE, 0, bytes, grid, 0, NULL, NULL));
    if (round >= 0) times[round] = now() - started;
  }

  double checksum = 0;
  for (int i = 0; i < n; i++) {
    for (int j = 0; j < n; j++) checksum += (1 + (3 * i + 5 * j) % 7) * (double)grid[i * n + j] * grid[i * n + j];
  }
  qsort(times, repeats, sizeof(double), ascending);
  printf("{\"seconds\": %.6f, \"checksum\": %.17g}\n", times[repeats / 2], checksum);
}
