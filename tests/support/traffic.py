"""Mixed good and bad requests, and many callers who compare each answer with one computed beforehand."""

import asyncio
import json
from collections import Counter
from dataclasses import dataclass

import httpx
import numpy as np
import psutil

from loewner.core.noise.kinds import add_noise
from loewner.service.jobs import run
from loewner.service.messages import Job
from tests.support.calls import example_requests
from tests.support.systems import PENZL, modal

PATIENCE = 120  # seconds, after which an answer counts as lost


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
