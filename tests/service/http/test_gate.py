"""The API key, the log and the metrics."""

import json

import httpx
import pytest

from tests.support.watching import EXAMPLES, QUICK, assert_problem, eventually, metric, post, serving

KEY = "key-for-tests"


@pytest.fixture(scope="module")
def log(tmp_path_factory):
    return tmp_path_factory.mktemp("gate") / "log"


@pytest.fixture(scope="module")
def client(log):
    with serving(workers=1, api_key=KEY, log=log) as (client, _):
        client.headers["Authorization"] = f"bearer {KEY}"
        yield client


@pytest.fixture(scope="module")
def stranger(client):
    with httpx.Client(base_url=client.base_url, trust_env=False) as stranger:
        yield stranger


def logged(log, answer):
    wanted = f'"id": "{answer.headers["x-request-id"]}"'
    return [json.loads(line) for line in eventually(lambda: [x for x in log.read_text().splitlines() if wanted in x])]


@pytest.mark.parametrize(
    "given", [b"", b"Bearer", KEY.encode(), b"Basic " + KEY.encode(), b"Bearer key", b"Bearer \xff"]
)
def test_the_key_is_needed(stranger, given):
    headers = {b"Authorization": given} if given else {}
    for answer in (
        post(stranger, QUICK, headers=headers),
        *(stranger.get(path, headers=headers) for path in ("/v1/limits", "/metrics", "/metrics%0A", "/%761/limits")),
    ):
        assert_problem(answer, 401, "unauthorized")
        assert answer.headers["www-authenticate"] == "Bearer"


def test_health_and_the_docs_are_open_and_the_docs_declare_the_key(stranger):
    assert stranger.get("/healthz").is_success
    assert stranger.get("/docs").is_success
    document = stranger.get("/openapi.json").json()
    [(name, scheme)] = document["components"]["securitySchemes"].items()
    assert scheme["scheme"] == "bearer"
    for path, methods in document["paths"].items():
        for method, operation in methods.items():
            guarded = stranger.request(method, path).status_code == 401
            assert operation.get("security") == ([{name: []}] if guarded else None)


def test_a_request_has_one_line(client, log):
    answer = post(client, QUICK, headers={"X-Request-ID": "rig-3.dut_41"})
    [line] = logged(log, answer)
    assert (line["id"], line["route"], line["status"]) == ("rig-3.dut_41", "/v1/interpolate", 200)
    assert (line["bytes_in"], line["bytes_out"]) == (len(QUICK.body), len(answer.content))


@pytest.mark.parametrize("given", [b'a"b', b"a b", b"<b>", b"=1+1", b"\xe9", b"a" * 65])
def test_an_odd_id_is_replaced(client, given):
    assert len(bytes.fromhex(client.get("/healthz", headers={b"X-Request-ID": given}).headers["x-request-id"])) == 16


def test_nothing_of_the_callers_reaches_the_log_or_the_metrics(client, log):
    form = {"content-type": "multipart/form-data; boundary=b"}
    answers = [
        client.post("/v1/files/fit", files={"file": ("private.csv", EXAMPLES["files/fit"]["file"].encode())}),
        client.post("/v1/files/read", files={"file": ("a.csv", b"private,words\n1,2\n")}),
        client.post("/v1/files/read", content=b"private", headers=form),
        client.post("/v1/fit?private=1", json={}),
        client.post("/v1/fit", json={"private": 1}),
        client.get("/private"),
        client.request("PRIVATE", "/healthz"),
    ]
    assert all(len(logged(log, answer)) == 1 for answer in answers)
    greeting, _, lines = log.read_text().partition("Ctrl-C stops it.\n")
    assert str(client.base_url).rstrip("/") in greeting
    assert all(json.loads(line)["id"] for line in lines.splitlines())
    for text in (log.read_text(), client.get("/metrics").text):
        assert "private" not in text.lower()
        assert KEY not in text


@pytest.mark.parametrize("path", ["/healthz", "/v1/limits", "/metrics", "/docs", "/openapi.json", "/"])
def test_head_is_get_without_the_body(client, log, path):
    head, get = client.head(path), client.get(path)
    assert (head.status_code, head.headers["content-type"], head.content) == (200, get.headers["content-type"], b"")
    assert [(line["method"], line["route"], line["bytes_out"]) for line in logged(log, head)] == [("HEAD", path, 0)]
    assert client.put(path).headers["allow"] == "GET, HEAD"


def test_an_offer_of_http_2_is_passed_over_in_silence(client, log):
    as_java_does = {"Connection": "Upgrade, HTTP2-Settings", "Upgrade": "h2c", "HTTP2-Settings": "AAEAAEAA"}
    assert logged(log, post(client, QUICK, headers=as_java_does))[0]["status"] == 200
    assert "WARNING" not in log.read_text()


def test_metrics_count_by_route_and_outcome(client):
    before = metric(client, "loewner_request_seconds_count", route="/v1/export")
    for body in (b"{", b"{", json.dumps(EXAMPLES["export"]).encode()):
        client.post("/v1/export", content=body)
    assert metric(client, "loewner_requests_total", route="/v1/export", status="400", code="invalid_json") == 2
    assert metric(client, "loewner_requests_total", route="/v1/export", status="200") == 1
    assert metric(client, "loewner_request_seconds_count", route="/v1/export") == before + 3
