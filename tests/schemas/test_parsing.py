import json

import pytest

from loewner.core.limits import MAX_VALUES
from tests.support.calls import example_requests

GOOD = {"points": {"hz": [1, 2]}, "values": [[1, -1], [0.5, -0.7]], "sigma": 0.001}


def problem(response, status):
    assert (response.status_code, response.headers["content-type"]) == (status, "application/problem+json")
    assert response.json()["status"] == status
    return response.json()


@pytest.mark.parametrize(
    ("change", "loc", "words"),
    [
        ({"points": [1, 2]}, ["points"], "unit"),
        ({"values": [1, 2]}, ["values"], "Complex values"),
        ({"sigmaa": 1}, ["sigmaa"], "Did you mean sigma?"),
        ({"sigma": 0}, ["sigma"], "greater than 0"),
        ({"sigma": True}, ["sigma"], "plain number"),
        ({"sigma": "1.5"}, ["sigma"], "plain number"),
        ({"sigma": float("nan")}, ["sigma"], "NaN"),
        ({"sigma": 10**400}, ["sigma"], "number"),
        ({"points": {"hz": [1, float("inf")]}}, ["points", "hz", 1], "infinity"),
        ({"points": {"hz": [1, 1e300]}}, ["points", "hz", 1], "Rescale"),
        ({"points": {"hz": [1, 2, 3]}}, ["values"], "3 points but 2 values"),
        ({"points": {"hz": [1, 1]}}, ["points"], "two different frequencies"),
        ({"points": {"hz": [0.0] * 250_001}}, ["points", "hz"], "250,000"),
        ({"values": {"re": [1, 2], "im": [1]}}, ["values"], "shape"),
        ({"values": {"db": [1, 2]}}, ["values"], "phase_deg"),
        ({"values": {"magnitude": [-3, -6], "phase_deg": [0, 0]}}, ["values", "magnitude"], "decibels"),
        ({"values": {"re": [[[1]], [[1, 2]]], "im": [[[1]], [[1]]]}}, ["values", "re"], "differ in length"),
        ({"values": {"re": [[[1, 2]]] * 2, "im": [[[1, 2]]] * 2}}, ["values"], "/v1/fit"),
        ({"order": "best"}, ["order"], "auto"),
        ({"order": 2, "partition": {"left": [0], "right": [1]}}, ["order"], "either"),
        ({"test_points": {"hz": []}}, ["test_points"], "at least one"),
    ],
)
def test_the_field_the_cause_and_the_cure_are_named(http, change, loc, words):
    found = problem(http.post("/v1/interpolate", content=json.dumps(GOOD | change)), 422)
    assert found["errors"][0]["loc"] == loc
    assert words in found["detail"]


@pytest.mark.parametrize(
    "body", [b"", b"{", b"\xff\xfe\xfd", b'{"a": "\xe9"}', b"[" * 100_000, b'{"sigma": 1, "sigma": 2}', b'"\\ud800"']
)
def test_a_body_that_is_not_json(http, body):
    assert problem(http.post("/v1/fit", content=body), 400)["code"] == "invalid_json"


@pytest.mark.parametrize(
    "bulk", [{"values": [["x", "y"]] * 50_000}, {f"k{k}": 1 for k in range(50_000)}, {"x" * 10**5: 1}]
)
def test_an_error_does_not_echo_the_request(http, bulk):
    response = http.post("/v1/interpolate", json=GOOD | bulk)
    problem(response, 422)
    assert len(response.content) < 2000


@pytest.mark.parametrize("end", [b"", b'], "im": []}}'])
def test_too_many_values_are_refused_before_parsing(http, end):
    def code(count):
        return http.post("/v1/fit", content=b'{"values": {"re": [' + b"x," * count + end).json()["code"]

    assert (code(MAX_VALUES - 1), code(MAX_VALUES + 1)) == ("invalid_json", "limit_exceeded")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("media_type", ["application/x-www-form-urlencoded", "text/plain"])
def test_bodies_as_curl_and_powershell_send_them(http, encoding, media_type):
    response = http.post(
        "/v1/interpolate", content=json.dumps(GOOD).encode(encoding), headers={"content-type": media_type}
    )
    assert response.json() == http.post("/v1/interpolate", json=GOOD).raise_for_status().json()


def test_wrong_routes_methods_and_media(http):
    problem(http.get("/v1/nothing"), 404)
    problem(http.get("/v1/fit"), 405)
    assert "/v1/files/fit" in problem(http.post("/v1/fit", files={"file": b"1 2 3"}), 415)["detail"]
    assert "-F file=@" in problem(http.post("/v1/files/fit", json=GOOD), 415)["detail"]
    assert "@" in problem(http.post("/v1/files/fit", files={"file": (None, "dut.s2p")}), 422)["detail"]


def test_file_options_are_checked_as_json_ones_are(http):
    file = {"file": example_requests()["files/fit"]["file"].encode()}
    for data, loc in (({"ordr": "2"}, "ordr"), ({"order": "2.5"}, "order"), ({"entry": "2,1"}, "entry")):
        assert problem(http.post("/v1/files/fit", files=file, data=data), 422)["errors"][0]["loc"] == [loc]
    data = {"sigma": ".003", "stable": "False", "order": "", "test_points": '{"hz": [1000]}'}
    answer = http.post("/v1/files/fit", files=file, data=data).json()
    assert (answer["noise"]["sigma"], answer["test_hz"]) == (0.003, [pytest.approx(1000)])
