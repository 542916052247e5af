"""A bounded load run on loopback: mixed good and bad requests, each answer compared with one computed beforehand."""

import argparse
import asyncio
import json
import sys
import time
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass

import httpx
import numpy as np
import psutil
from threadpoolctl import threadpool_limits

from loewner.core.noise.kinds import add_noise
from loewner.schemas.examples import example_requests
from loewner.service.jobs import run
from loewner.service.messages import Job
from tests.support.serving import running_service
from tests.support.systems import PENZL, modal

PATIENCE = 120  # seconds, after which an answer counts as lost
MOST_GROWTH = 1.05
MOST_HEALTH_SECONDS = 0.1
LEAST_SPEEDUP = 1.6


@dataclass(frozen=True)
class Case:
    request: bytes  # as it goes on the wire
    status: int
    answer: bytes


def on_the_wire(request):
    headers = "".join(f"{name}: {value}\r\n" for name, value in request.headers.items())
    return f"{request.method} {request.url.path} HTTP/1.1\r\n{headers}\r\n".encode() + request.read()


def case(job, status):
    """The answer is computed here, with no service and no worker."""
    reply = run(job)
    if reply.status != status:
        raise RuntimeError(f"{job.route} should give {status}, and gave {reply.body[:300]}")
    sent = {"files": {"file": (job.filename, job.body)}, "data": job.fields} if job.filename else {"content": job.body}
    request = httpx.Request("POST", f"http://127.0.0.1/v1/{job.route}", **sent)
    return Case(on_the_wire(request), reply.status, reply.body)


def sweep(system, count, sigma, rng):
    s, exact = system.sweep(count)
    values = add_noise(exact, sigma, "relative", rng)
    return {"points": {"rad_s": s.imag.tolist()}, "values": {"re": values.real.tolist(), "im": values.imag.tolist()}}


def json_job(route, request):
    return Job(route, json.dumps(request).encode())


def mixed_cases(devices=8):
    """Three in ten are bad. Each device has its own answers, so one that reaches the wrong caller is seen."""
    examples, cases = example_requests(), []
    for seed in range(devices):
        rng = np.random.default_rng(seed)
        samples = sweep(PENZL, 12, 1e-8, rng) | {"sigma": 1e-8}
        measured = sweep(modal(1, seed), 101, 0.003, rng)
        rows = zip(measured["points"]["rad_s"], *measured["values"].values(), strict=True)
        table = ("Frequency (Hz),Real,Imaginary\n" + "".join(f"{f},{re},{im}\n" for f, re, im in rows)).encode()
        rare = [
            json_job("study", samples | {"sigma": None}),
            json_job("design", measured | {"order": 0}),
            json_job("interpolate", sweep(PENZL, 2000, 1e-8, rng) | {"sigma": 1e-8, "partition": "halves"}),
            Job("files/fit", rng.bytes(3000), "dut.s2p"),
        ]
        good = [
            json_job("interpolate", samples),
            json_job("interpolate", sweep(PENZL, 28, 1e-6, rng) | {"sigma": 1e-6}),
            json_job("fit", measured),
            Job("files/fit", table, "dut.csv"),
            Job("files/read", table, "dut.csv"),
            json_job("evaluate", examples["evaluate"] | {"points": {"hz": rng.uniform(1, 5000, 200).tolist()}}),
            json_job("export", examples["export"] | {"name": f"device{seed}"}),
        ]
        whole = json_job("fit", measured).body
        cases += [case(job, 200) for job in good]
        cases += [
            case(Job("fit", whole[: rng.integers(10, len(whole))]), 400),
            case(json_job("interpolate", samples | {f"sigma{seed}": 1}), 422),
            case(rare[seed % 4], 415 if seed % 4 == 3 else 422),
        ]
    return cases


class Caller:
    """The least of an HTTP client, since a full one would take a core from the workers."""

    def __init__(self, url):
        self._port, self._streams = httpx.URL(url).port, None

    async def ask(self, request):
        reader, writer = self._streams = self._streams or await asyncio.open_connection("127.0.0.1", self._port)
        writer.write(request)
        first, *lines = (await reader.readuntil(b"\r\n\r\n")).lower().split(b"\r\n")[:-2]
        headers = dict(line.split(b": ", 1) for line in lines)
        body = await reader.readexactly(int(headers[b"content-length"]))
        if headers.get(b"connection") == b"close":
            self.close()
        return int(first.split()[1]), body

    def close(self):
        if self._streams:
            self._streams[1].close()
        self._streams = None


async def drive(url, cases, requests, callers, progress=lambda done: None):
    """Count the outcomes: right, wrong, lost, or an unexpected status. Nothing is sent twice."""
    order, outcomes = iter(np.random.default_rng(0).permutation(requests) % len(cases)), Counter()

    async def call():
        caller = Caller(url)
        for index in order:
            expected = cases[index]
            try:
                async with asyncio.timeout(PATIENCE):
                    status, body = await caller.ask(expected.request)
                outcome = status if status != expected.status else "right" if body == expected.answer else "wrong"
            except (OSError, EOFError):
                outcome = "lost"
                caller.close()
            outcomes[outcome] += 1
            progress(outcomes.total())
        caller.close()

    await asyncio.gather(*(call() for _ in range(callers)))
    return outcomes


def family(process):
    parent = psutil.Process(process.pid)
    return [parent, *parent.children(recursive=True)]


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
