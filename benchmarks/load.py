"""A bounded load run on loopback: mixed good and bad requests, each answer compared with one computed beforehand."""

import argparse
import asyncio
import sys
import time
from contextlib import suppress

import httpx
import numpy as np
import psutil
from threadpoolctl import threadpool_limits

from tests.support.serving import running_service
from tests.support.systems import modal
from tests.support.traffic import Caller, case, drive, family, json_job, mixed_cases, on_the_wire, sweep

MOST_GROWTH = 1.05
MOST_HEALTH_SECONDS = 0.1
LEAST_SPEEDUP = 1.6


def megabytes(process):
    """Resident in the service and all its processes. A page that they share counts for each."""
    return sum(member.memory_info().rss for member in family(process)) / 1e6


async def watched(url, process, cases, requests, callers):
    """The outcomes, the memory after each tenth of the run, and the times that /healthz took meanwhile."""
    memory, health = [], []

    async def probe():
        caller, request = Caller(url), on_the_wire(httpx.Request("GET", f"{url}/healthz"))
        with suppress(asyncio.CancelledError):
            while True:
                began = time.perf_counter()
                status, _ = await caller.ask(request)
                health.append(time.perf_counter() - began if status == 200 else np.inf)
                await asyncio.sleep(0.05)
        caller.close()

    def progress(done):
        if done % (requests // 10) == 0:
            memory.append(megabytes(process))

    probing = asyncio.create_task(probe())
    outcomes = await drive(url, cases, requests, callers, progress)
    probing.cancel()
    await probing
    return outcomes, memory, health


def verdict(met, text):
    print(f"{'ok    ' if met else 'MISSED'} {text}", flush=True)
    return met


def endurance(cases, requests, callers):
    with running_service(workers=2) as (url, process):
        began = time.perf_counter()
        outcomes, memory, health = asyncio.run(watched(url, process, cases, requests, callers))
        seconds = time.perf_counter() - began
    print(
        f"{requests:,} requests from {callers} callers, two workers: {seconds:.0f} s, {requests / seconds:.0f} a second"
    )
    growth, (median, tail, worst) = max(memory[2:]) / memory[1], np.percentile(health, [50, 99, 100]) * 1e3
    return [
        verdict(outcomes["right"] == requests, f"answers, compared byte for byte: {dict(outcomes)}"),
        verdict(
            growth < MOST_GROWTH,
            f"MB by tenths of the run: {' '.join(f'{m:.0f}' for m in memory)}; {growth - 1:+.1%} from the second",
        ),
        verdict(
            tail < MOST_HEALTH_SECONDS * 1e3,
            f"/healthz, {len(health):,} times: median {median:.1f} ms, 99th percentile {tail:.1f}, worst {worst:.1f}",
        ),
    ]


def fitting_cases(devices=8):
    """What a test rig sends: 401 noisy points of a device with three resonances."""
    sweeps = (sweep(modal(3, seed), 401, 0.003, np.random.default_rng(seed)) for seed in range(devices))
    return [case(json_job("fit", measured), 200) for measured in sweeps]


def scaling(name, cases, requests, callers, rounds=3):
    """One worker and two take turns, so that a change in the machine's load falls on both."""
    rates, right = [], True
    with running_service(workers=1) as one, running_service(workers=2) as two:
        for url, _ in (one, two):
            asyncio.run(drive(url, cases, 2 * len(cases), callers))
        for url, process in [one, two] * rounds:
            front = psutil.Process(process.pid)
            before = np.array([time.perf_counter(), time.process_time(), sum(front.cpu_times()[:2])])
            right &= asyncio.run(drive(url, cases, requests, callers))["right"] == requests
            seconds, own, served = [time.perf_counter(), time.process_time(), sum(front.cpu_times()[:2])] - before
            rates.append(requests / seconds)
    single, double = np.median(np.reshape(rates, (rounds, 2)), axis=0)
    print(f"Beside two workers, the callers took {own / seconds:.0%} of a core, and the front {served / seconds:.0%}")
    text = f"{name}: one worker {single:.1f} a second, two {double:.1f}: {double / single:.2f} times"
    return [verdict(right and double / single >= LEAST_SPEEDUP, text + ("" if right else ", with failures"))]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--requests", type=int, default=10_000, help="at least 100; the scaling rounds shrink with it")
    parser.add_argument("--callers", type=int, default=32)
    arguments = parser.parse_args()
    requests, callers = max(arguments.requests, 100), arguments.callers
    with threadpool_limits(1):  # as in a worker, or the last digits might differ
        mixed, fits = mixed_cases(), fitting_cases()
    results = endurance(mixed, requests, callers)
    results += scaling("the same mix", mixed, requests * 8 // 100, callers)
    results += scaling("401-point fits", fits, requests * 2 // 100, callers)
    sys.exit(not all(results))


if __name__ == "__main__":
    main()
