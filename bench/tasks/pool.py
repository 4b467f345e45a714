"""Usage: pool.py COUNT REPEATS. Tiny tasks on multiprocessing.Pool, with the best of several chunk sizes."""
import json
import multiprocessing
import statistics
import sys
import time


def add_one(value):
    return value + 1


def timed(pool, items, chunk):
    started = time.perf_counter()
    results = pool.map(add_one, items, chunk)
    return time.perf_counter() - started, results


if __name__ == "__main__":
    count, repeats = map(int, sys.argv[1:])
    items = list(range(count))
    with multiprocessing.Pool(2) as pool:
        first, _ = timed(pool, items, None)
        best = min((1000, 4000, 16000, 64000, 250000), key=lambda chunk: timed(pool, items, chunk)[0])
        runs = [timed(pool, items, best) for _ in range(repeats)]
    check = sum(value - index for index, value in enumerate(runs[-1][1])) / count
    median = statistics.median(seconds for seconds, _ in runs)
    print(json.dumps({"seconds": median, "first": first, "chunk": best, "check": check}))
