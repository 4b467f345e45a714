"""Dask's side of the task graph suite, on two worker processes. Mirrors workload.ts."""

import json
import logging
import math
import statistics
import sys
import time

from distributed import Client, LocalCluster


def echo(x):
    return x


def burn(iterations):
    x = 0.5
    for _ in range(iterations):
        x = 3.9 * x * (1 - x)
    return math.floor(x)


def stencil_task(iterations, column, left=0, right=0):
    return (left + 2 * right + column + 1 + burn(iterations)) % 1_000_003


def timed(body):
    started = time.perf_counter()
    result = body()
    return time.perf_counter() - started, result


def empty(client, tasks):
    def run(count):
        return sum(client.gather(client.map(echo, range(count), pure=False)))

    run(100)
    runs = [timed(lambda: run(tasks)) for _ in range(3)]
    seconds = statistics.median(seconds for seconds, _ in runs)
    return {"secondsPerTask": seconds / tasks, "sum": runs[-1][1]}


def stencil(client, steps):
    # Each column has its worker, as in paragang. Left to itself, the scheduler often puts both on one.
    workers = list(client.scheduler_info()["workers"])

    def run(iterations):
        row = []
        for _ in range(steps):
            row = [
                client.submit(stencil_task, iterations, column, *row, workers=[worker], pure=False)
                for column, worker in enumerate(workers)
            ]
        return client.gather(row)

    rate = min(timed(lambda: burn(100_000))[0] for _ in range(10)) / 100_000
    run(1)
    runs = []
    for milliseconds in [64, 32, 16, 8, 4, 2]:
        iterations = round(milliseconds / 1000 / rate)
        seconds, row = timed(lambda: run(iterations))
        runs.append({"steps": steps, "taskSeconds": iterations * rate, "seconds": seconds, "row": row})
    return runs


if __name__ == "__main__":
    settings = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": logging.CRITICAL}
    with LocalCluster(n_workers=2, threads_per_worker=1, **settings) as cluster, Client(cluster) as client:
        print(json.dumps({"empty": empty, "stencil": stencil}[sys.argv[1]](client, int(sys.argv[2]))))
