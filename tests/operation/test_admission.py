import http.client
import json
import socket

import pytest

from benchmarks.load import json_job, on_the_wire
from loewner.service.messages import Job
from tests.operation.support import (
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

SETTINGS = {
    "max_queued_jobs": 1,
    "max_body_bytes": 2_000_000,
    "max_held_bytes": 1_500_000,
    "max_transfer_seconds": 2,
    "max_wait_seconds": 0.5,
    "deadline_seconds": 3,
}


@pytest.fixture(scope="module")
def small():
    with serving(workers=1, **SETTINGS) as started:
        yield started


@pytest.fixture
def client(small):
    """Whatever a test does, it must leave nothing held."""
    yield small[0]
    eventually(lambda: metric(small[0], "loewner_jobs") == metric(small[0], "loewner_held_bytes") == 0, 2)


def answer_on(connection):
    with http.client.HTTPResponse(connection) as answer:
        answer.begin()
        return answer.status, json.load(answer).get("code")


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


def test_a_job_has_a_deadline_and_its_wait_a_limit(client, small):
    with begin(client, ENDLESS) as first:
        busy(workers_of(small[1].pid))
        assert_problem(post(client, ENDLESS), 503, "overloaded")
        assert answer_on(first) == (504, "deadline_exceeded")


def test_stalled_uploads_hold_no_place_and_their_bytes_only_for_a_time(client):
    large = Job(QUICK.route, QUICK.body.ljust(1_000_000))
    with begin(client, large, less=1) as stalled, begin(client, QUICK, less=1), begin(client, QUICK, less=1):
        eventually(lambda: metric(client, "loewner_held_bytes") >= 999_999)
        assert_problem(post(client, large), 503, "overloaded")
        assert post(client, QUICK).is_success
        assert answer_on(stalled) == (408, "upload_too_slow")


def test_a_lone_body_may_pass_the_total_that_is_held(client):
    assert post(client, Job(QUICK.route, QUICK.body.ljust(2_000_000))).is_success


def test_an_answer_that_is_not_read_is_dropped(client):
    job = json_job("evaluate", {"model": EXAMPLES["evaluate"]["model"], "points": {"hz": [1.5] * 250_000}})
    with socket.socket() as connection:
        connection.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
        connection.connect(("127.0.0.1", client.base_url.port))
        connection.sendall(on_the_wire(client.build_request("POST", "/v1/evaluate", content=job.body)))
        eventually(lambda: metric(client, "loewner_held_bytes") > 5e6)
        eventually(lambda: metric(client, "loewner_held_bytes") == 0)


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
