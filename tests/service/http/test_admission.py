import asyncio
import http.client
import json
import re
import socket
from concurrent.futures import Future
from types import SimpleNamespace

import httpx
import pytest

from loewner.service.app import create_app
from loewner.service.messages import Job, Reply
from loewner.service.problems import problem
from loewner.service.settings import Settings
from tests.support.traffic import json_job, on_the_wire
from tests.support.watching import (
    ENDLESS,
    EXAMPLES,
    QUICK,
    alive,
    assert_problem,
    begin,
    busy,
    eventually,
    metric,
    post,
    serving,
    workers_of,
)

# No time limit runs out while a test of this service runs. Those limits are tested on scripted callers, below.
SETTINGS = {"max_queued_jobs": 1, "max_body_bytes": 2_000_000, "max_held_bytes": 1_500_000, "deadline_seconds": 600}


@pytest.fixture(scope="module")
def small():
    with serving(workers=1, **SETTINGS) as started:
        yield started


@pytest.fixture
def client(small):
    """Whatever a test does, it must leave nothing held."""
    yield small[0]
    eventually(lambda: metric(small[0], "loewner_jobs") == metric(small[0], "loewner_held_bytes") == 0)


def test_limits_lists_the_settings(client):
    assert SETTINGS.items() <= client.get("/v1/limits").json().items()


def test_a_full_queue_refuses_until_callers_hang_up(client, small):
    with begin(client, ENDLESS):
        worker = busy(workers_of(small[1].pid))
        with begin(client, ENDLESS):
            eventually(lambda: metric(client, "loewner_jobs") == 2)
            refused = post(client, QUICK)
            assert_problem(refused, 503, "overloaded")
            assert int(refused.headers["retry-after"]) > 0
            assert client.get("/healthz").is_success
        eventually(lambda: metric(client, "loewner_jobs") == 1)
        assert alive(worker)
    eventually(lambda: not alive(worker))
    assert post(client, QUICK).is_success
    assert metric(client, "loewner_requests_total", code="hung_up") >= 2


def test_stalled_uploads_hold_their_bytes_but_no_place(client):
    large = Job(QUICK.route, QUICK.body.ljust(1_000_000))
    with begin(client, large, less=1), begin(client, QUICK, less=1), begin(client, QUICK, less=1):
        eventually(lambda: metric(client, "loewner_held_bytes") >= 999_999)
        assert_problem(post(client, large), 503, "overloaded")
        assert post(client, QUICK).is_success


def test_a_lone_body_may_pass_the_total_that_is_held(client):
    assert post(client, Job(QUICK.route, QUICK.body.ljust(2_000_000))).is_success


def test_an_answer_is_held_until_it_is_read(client):
    job = json_job("evaluate", {"model": EXAMPLES["evaluate"]["model"], "points": {"hz": [1.5] * 250_000}})
    with socket.socket() as connection:
        connection.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
        connection.connect(("127.0.0.1", client.base_url.port))
        connection.sendall(on_the_wire(client.build_request("POST", "/v1/evaluate", content=job.body)))
        eventually(lambda: metric(client, "loewner_held_bytes") > 5e6)


@pytest.mark.parametrize("body", [b" " * 30_000_000, [b" " * 1_000_000] * 30], ids=["declared", "chunked"])
def test_413_reaches_a_client_that_sends_everything_before_it_reads(client, body):
    connection = http.client.HTTPConnection("127.0.0.1", client.base_url.port)
    try:
        connection.request("POST", "/v1/fit", body, {"Connection": "close"})
        with connection.getresponse() as answer:
            assert (answer.status, json.load(answer)["code"]) == (413, "body_too_large")
    finally:
        connection.close()


def test_forms_have_limits(client):
    assert_problem(client.post("/v1/files/read", data={"file": "\n" * 400_000}), 413, "body_too_large")
    assert_problem(client.post("/v1/files/read", files={"file": b" " * 2_000_001}), 413, "body_too_large")
    fields = dict.fromkeys(map(str, range(41)), "")
    assert_problem(client.post("/v1/files/read", files={"file": b""}, data=fields), 400, "invalid_form")


@pytest.mark.parametrize(
    "kind",
    ["", "; boundary=", "; boundary=b", "; boundary=b; charset=nonsense", '; boundary="', "; boundary=" + "b" * 999],
)
@pytest.mark.parametrize(
    "body",
    [
        b"",
        b"\xff" * 50,
        b"--b\r\n\r\n\r\n--b--",
        b'--b\r\nContent-Disposition: form-data; name="file"; filename="a"\r\n\r\ncut short',
        b"--b\r\nContent-Disposition: form-data; name*=x''\xff; filename*0*=\r\n\r\n\r\n--b--",
    ],
)
def test_a_broken_form_is_bad_input(client, kind, body):
    answer = client.post("/v1/files/read", content=body, headers={"content-type": f"multipart/form-data{kind}"})
    assert answer.json()["code"] in ("invalid_form", "file_required")


def scripted(whole_body=True, reads=True, reply=None, **settings):
    """One request to the application, where what does not happen at once never does. Gives the status and code.

    Afterwards, nothing may be held.
    """
    app, job, sent = create_app(Settings(**settings)), Future(), []
    app.state.workers = SimpleNamespace(submit=lambda _: job)
    if reply:
        job.set_result(reply)
    incoming = [{"type": "http.request", "body": b"{}", "more_body": not whole_body}]

    async def receive():
        return incoming.pop() if incoming else await asyncio.Future()

    async def send(message):
        sent.append(message) if reads else await asyncio.Future()

    async def call():
        headers = [(b"transfer-encoding", b"chunked")]
        request = {"type": "http", "method": "POST", "path": "/v1/fit", "query_string": b"", "headers": headers}
        await asyncio.wait_for(app(request, receive, send), 60)
        async with httpx.AsyncClient(transport=httpx.ASGITransport(app), base_url="http://service") as watcher:
            return (await watcher.get("/metrics")).text

    metrics = asyncio.run(call())
    assert {"loewner_jobs 0.0", "loewner_held_bytes 0.0"} <= set(metrics.splitlines())
    code, status = re.search(r'requests_total{code="(\w*)",route="/v1/fit",status="(\d+)"}', metrics).groups()
    assert not reads or sent[0]["status"] == int(status)
    return int(status), code


def test_a_job_that_no_worker_answers_is_given_up():
    assert scripted(max_wait_seconds=0.01, deadline_seconds=0.01) == (503, "overloaded")


def test_a_missed_deadline_reaches_the_caller():
    assert scripted(reply=problem("deadline_exceeded", "Late.")) == (504, "deadline_exceeded")


def test_a_stalled_upload_is_dropped():
    assert scripted(whole_body=False, max_transfer_seconds=0.01) == (408, "upload_too_slow")


def test_an_answer_that_is_not_read_is_dropped():
    assert scripted(reads=False, reply=Reply(200, "application/json", b"{}"), max_transfer_seconds=0.01) == (
        499,
        "hung_up",
    )
