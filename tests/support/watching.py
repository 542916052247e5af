"""Jobs of known length, and ways to watch a service from outside."""

import json
import socket
import time
from contextlib import contextmanager, suppress

import httpx
import psutil
from prometheus_client.parser import text_string_to_metric_families

from loewner.core.limits import MAX_STUDY_COST
from tests.support.calls import example_requests
from tests.support.serving import running_service
from tests.support.traffic import json_job, on_the_wire

EXAMPLES = example_requests()
QUICK = json_job("interpolate", EXAMPLES["interpolate"])


def study(draws):
    return json_job("study", EXAMPLES["study"] | {"sigmas": [1e-8] * 10, "replicates": draws // 10})


SLOW = study(60)  # long enough to show in a worker's CPU time
ENDLESS = study(MAX_STUDY_COST // (200 * 32**2))  # the longest allowed: tests stop it long before its end


def eventually(condition, seconds=30):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "the condition was never met"
        time.sleep(0.01)
    return result


def alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def workers_of(pid):
    """The worker processes under this one: its descendants, less multiprocessing's own helpers."""
    found = []
    for process in psutil.Process(pid).children(recursive=True):
        with suppress(psutil.NoSuchProcess):
            command = " ".join(process.cmdline())
            forked = "forkserver" in command and "forkserver" in " ".join(process.parent().cmdline())
            if forked if psutil.LINUX else "spawn_main" in command:
                found.append(process)
    return found


def cpu_used(processes):
    return {process: process.cpu_times().user for process in processes}


def busy(processes, since=None):
    """Wait until one of these has computed, and return it. For a job that ends, pass `cpu_used` from before it."""
    before = since or cpu_used(processes)
    return eventually(lambda: next((p for p, used in before.items() if p.cpu_times().user > used + 0.05), None))


@contextmanager
def suspended(processes):
    """No job can end within this block."""
    for process in processes:
        process.suspend()
    try:
        yield
    finally:
        for process in processes:
            process.resume()


def code(reply):
    return reply.status, json.loads(reply.body).get("code")


@contextmanager
def serving(**settings):
    with (
        running_service(**settings) as (url, process),
        httpx.Client(base_url=url, timeout=60, trust_env=False) as client,
    ):
        yield client, process


def post(client, job, **more):
    return client.post(f"/v1/{job.route}", content=job.body, **more)


def connect(client):
    return socket.create_connection(("127.0.0.1", client.base_url.port), timeout=30)


def begin(client, job, less=0):
    """Send a request, less its last bytes, and return the open connection."""
    request = on_the_wire(client.build_request("POST", f"/v1/{job.route}", content=job.body))
    connection = connect(client)
    connection.sendall(request[: len(request) - less])
    return connection


def metric(client, name, **labels):
    families = text_string_to_metric_families(client.get("/metrics").text)
    found = (sample for family in families for sample in family.samples if sample.name == name)
    return sum(sample.value for sample in found if labels.items() <= sample.labels.items())


def assert_problem(answer, status, code):
    assert answer.headers["content-type"] == "application/problem+json"
    assert (answer.status_code, answer.json()["status"], answer.json()["code"]) == (status, status, code)
    assert answer.json()["detail"]
    assert answer.headers["x-request-id"]
