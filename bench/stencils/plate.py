"""The stencils of plate.c in Numba, on parallel loops. Usage: plate.py POINTS SIZE STEPS REPEATS"""

import json
import statistics
import sys
import time

import numba
import numpy as np

points, size, steps, repeats = map(int, sys.argv[1:])


@numba.njit(inline="always")
def five(up, row, down, left, j, right):
    return row[j] + 0.2 * (up[j] + down[j] + row[left] + row[right] - 4 * row[j])


@numba.njit(inline="always")
def nine(up, row, down, left, j, right):
    sides = up[j] + down[j] + row[left] + row[right]
    return 0.4 * row[j] + 0.1 * sides + 0.05 * (up[left] + up[right] + down[left] + down[right])


cell = five if points == 5 else nine


@numba.njit
def step_row(out, up, row, down):
    n = len(row)
    out[0] = cell(up, row, down, 0, 0, 1)
    # Counting from 0 shows that no index is negative, which lets the loop be vectorised.
    for j in range(n - 2):
        out[j + 1] = cell(up, row, down, j, j + 1, j + 2)
    out[n - 1] = cell(up, row, down, n - 2, n - 1, n - 1)


@numba.njit(parallel=True)
def step(now, out):
    n = len(now)
    for i in numba.prange(n):
        at = np.int64(i)
        step_row(out[at], now[max(at - 1, 0)], now[at], now[min(at + 1, n - 1)])


indices = np.arange(size)
plate = (np.add.outer(indices * 31, indices * 17) % 101).astype(np.float64)
spare = plate.copy()
times = []
for _ in range(repeats + 1):
    started = time.perf_counter()
    for _ in range(steps):
        step(plate, spare)
        plate, spare = spare, plate
    times.append(time.perf_counter() - started)

print(json.dumps({"seconds": statistics.median(times[1:]), "first": times[0], "checksum": float(((plate - 50) ** 2).sum())}))
