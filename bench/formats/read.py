"""Times NumPy on a matrix in text: python3 read.py FILE.csv|FILE.mtx"""
import json
import sys
import time

import numpy as np


def read(path):
    if path.endswith(".csv"):
        return np.loadtxt(path, delimiter=",")
    with open(path) as file:
        file.readline()
        rows, cols, _ = map(int, file.readline().split())
    entries = np.loadtxt(path, skiprows=2, dtype=[("row", "i8"), ("col", "i8"), ("value", "f8")])
    matrix = np.zeros((rows, cols))
    np.add.at(matrix, (entries["row"] - 1, entries["col"] - 1), entries["value"])
    return matrix


times = []
for _ in range(3):
    started = time.perf_counter()
    checksum = read(sys.argv[1]).sum()
    times.append(time.perf_counter() - started)
print(json.dumps({"seconds": sorted(times)[1], "checksum": checksum}))
