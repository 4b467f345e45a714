"""The heat step in NumPy, with ghost cells and no temporaries. Usage: heat.py SIZE STEPS REPEATS"""

import json
import statistics
import sys
import time

import numpy as np

size, steps, repeats = map(int, sys.argv[1:])
rows, cols = np.indices((size, size))
plate = np.pad(((rows * 31 + cols * 17) % 101).astype(np.float64), 1)
inner = plate[1:-1, 1:-1]
flow = np.empty((size, size))


def step():
    plate[0], plate[-1] = plate[1], plate[-2]
    plate[:, 0], plate[:, -1] = plate[:, 1], plate[:, -2]
    # c + 0.2 (neighbours - 4 c) is 0.2 (neighbours + c), which takes the fewest passes.
    np.add(plate[:-2, 1:-1], plate[2:, 1:-1], out=flow)
    np.add(flow, plate[1:-1, :-2], out=flow)
    np.add(flow, plate[1:-1, 2:], out=flow)
    np.add(flow, inner, out=flow)
    np.multiply(flow, 0.2, out=inner)


times = []
for _ in range(repeats + 1):
    started = time.perf_counter()
    for _ in range(steps):
        step()
    times.append((time.perf_counter() - started) / steps)

print(json.dumps({"seconds": statistics.median(times[1:]), "checksum": float(((inner - 50) ** 2).sum())}))
