"""The kernels of ours.ts in Numba. Usage: peer.py LENGTH CACHED_LENGTH REPEATS WARM_UP_MS"""
import json
import math
import statistics
import sys
import time

import numpy as np
from numba import config, njit, prange

length, cached_length, repeats, warm_up_ms = map(int, sys.argv[1:])
exact = njit(parallel=True, cache=True, error_model="numpy")
fast = njit(parallel=True, cache=True, error_model="numpy", fastmath=True)


@exact
def logistic(values, out):
    for i in prange(values.size):
        x = values[i]
        for _ in range(16):
            x = 3.9 * x * (1 - x)
        out[i] = x


@exact
def branch(values, out):
    for i in prange(values.size):
        x = values[i]
        out[i] = 2 * x * x + 0.1 if x < 0.5 else math.sqrt(x) - 0.25


@njit(inline="always", error_model="numpy", fastmath=True)
def normal(d):
    k = 1 / (1 + 0.2316419 * abs(d))
    series = k * (0.31938153 + k * (-0.356563782 + k * (1.781477937 + k * (-1.821255978 + k * 1.330274429))))
    tail = math.exp(-0.5 * d * d) * series / math.sqrt(2 * math.pi)
    return 1 - tail if d > 0 else tail


@fast
def black_scholes(values, out, strike, rate, volatility, years):
    spread = volatility * math.sqrt(years)
    drift = (rate + 0.5 * volatility * volatility) * years
    present = strike * math.exp(-rate * years)
    for i in prange(values.size):
        spot = 50 + 100 * values[i]
        d = (math.log(spot / strike) + drift) / spread
        out[i] = spot * normal(d) - present * normal(d - spread)


@fast
def dot(a, b):
    total = 0.0
    for i in prange(a.size):
        total += a[i] * b[i]
    return total


def measure(run, size, count):
    a, b = (np.resize((np.arange(10007) * factor % 10007 + 0.5) / 10007, size) for factor in (7919, 4391))
    started = time.perf_counter()
    run(a, b)
    first = time.perf_counter() - started
    end = time.perf_counter() + warm_up_ms / 1000
    while time.perf_counter() < end:
        run(a, b)
    times = []
    for _ in range(count):
        started = time.perf_counter()
        result = run(a, b)
        times.append(time.perf_counter() - started)
    checksum = b.sum() if result is None else result
    return {"seconds": statistics.median(times), "first": first, "checksum": checksum, "svml": config.USING_SVML}


print(json.dumps({
    "logistic": measure(logistic, length, repeats),
    "branch": measure(branch, length, repeats),
    "blackScholes": measure(lambda a, b: black_scholes(a, b, 100.0, 0.02, 0.3, 1.5), length, repeats),
    "dotCached": measure(dot, cached_length, 100 * repeats),
    "dot": measure(dot, 8 * length, repeats),
}))
