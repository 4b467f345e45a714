"""Times NumPy or pandas on a matrix in text: python3 read.py numpy|pandas FILE.csv|FILE.mtx"""
import json
import sys
import time

import numpy as np

library, path = sys.argv[1:]
if library == "pandas":
    import pandas as pd


def read_table():
    if library == "pandas":
        return pd.read_csv(path, header=None, dtype=float, na_filter=False).to_numpy()
    return np.loadtxt(path, delimiter=",")


def read_coordinates():
    with open(path) as file:
        file.readline()
        rows, cols, _ = map(int, file.readline().split())
    types = [("row", "i8"), ("col", "i8"), ("value", "f8")]
    if library == "pandas":
        entries = pd.read_csv(path, sep=" ", skiprows=2, names=list(dict(types)), dtype=dict(types), na_filter=False)
    else:
        entries = np.loadtxt(path, skiprows=2, dtype=types)
    places = (entries["row"] - 1) * cols + entries["col"] - 1
    return np.bincount(places, entries["value"], rows * cols).reshape(rows, cols)


times = []
for _ in range(3):
    started = time.perf_counter()
    checksum = (read_table() if path.endswith(".csv") else read_coordinates()).sum()
    times.append(time.perf_counter() - started)
print(json.dumps({"seconds": sorted(times)[1], "checksum": checksum}))
