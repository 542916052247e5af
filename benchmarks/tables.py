"""What the benchmarks share: their output, their clock and one BLAS thread."""

import time

import numpy as np
import scipy.linalg  # noqa: F401 (loaded first, so that its BLAS is limited too)
from threadpoolctl import threadpool_limits


def one_thread():
    threadpool_limits(1)


def heading(title, *columns):
    print(f"\n{title}\n")
    row(*columns)
    row(*["---"] * len(columns))


def row(*cells):
    print("| " + " | ".join(f"{c:.3g}" if isinstance(c, float) else str(c) for c in cells) + " |", flush=True)


def timed(function, repeats=1):
    """The result, and the median seconds."""
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = function()
        seconds.append(time.perf_counter() - start)
    return result, float(np.median(seconds))


def cpu_seconds(function, repeats=1):
    """The result, and the least processor time."""
    seconds = []
    for _ in range(repeats):
        start = time.process_time()
        result = function()
        seconds.append(time.process_time() - start)
    return result, min(seconds)
