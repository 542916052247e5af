import json
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from loewner.schemas.examples import example_requests
from loewner.schemas.model import ModelDocument
from tests.support.calls import W, array, ask, codes, refusal

FROZEN = json.loads((Path(__file__).parents[1] / "data" / "model-version-1.json").read_text())


def test_every_route_has_an_example_that_works(http):
    routes = {
        path: entry["post"] for path, entry in http.get("/openapi.json").json()["paths"].items() if "post" in entry
    }
    assert len(routes) == 9
    for path, entry in routes.items():
        ((media_type, example),) = [
            (k, v["example"]) for k, v in entry["requestBody"]["content"].items() if "example" in v
        ]
        assert http.post(path, **{"json" if "json" in media_type else "data": example}).status_code == 200


def test_the_docs_need_no_internet(http):
    assets = re.findall(r'(?:src|href)="([^"]+)"', http.get("/docs").text)
    assert assets
    assert all(asset.startswith("/") and http.get(asset).is_success for asset in assets)


def test_schemathesis_finds_no_fault(service, tmp_path):
    checks = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"
    options = f"--checks {checks} --seed 1 --max-examples 15 --phases examples,fuzzing --suppress-health-check all"
    command = [sys.executable, "-m", "schemathesis.cli", "run", f"{service}/openapi.json", *options.split()]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=300)
    assert result.returncode == 0, result.stdout + result.stderr
    assert re.search(r"\d{3,} generated", result.stdout), result.stdout


def test_a_version_1_document_opens_whole():
    s = W[:, None, None]
    expected = np.exp(-0.25 * s) * ([[1], [2]] / (s * s + 0.2 * s + 1) + [[0.5], [0]] + s * [[0], [3]])
    assert_allclose(array(ask("evaluate", model=FROZEN, points={"rad_s": W.imag.tolist()})["response"]), expected)
    assert ModelDocument.of(ModelDocument.model_validate(FROZEN).to_model()).model_dump() == FROZEN


def test_a_document_from_the_future_is_refused_plainly():
    problem = refusal("evaluate", model=FROZEN | {"format_version": 2, "novelty": 1}, points={"hz": [1]})
    assert problem["code"] == "unsupported_version"
    assert "newer release" in problem["detail"]


@pytest.mark.parametrize(
    ("change", "field"), [({"order": 3}, "E"), ({"D": {"re": [[0], [0]], "im": [[1], [0]]}}, "real")]
)
def test_a_document_at_odds_with_itself(change, field):
    assert refusal("evaluate", model=FROZEN | change, points={"hz": [1]})["errors"][0]["loc"] == ["model", field]


def test_evaluating_on_a_pole_and_in_time():
    matrices = {name: {"re": [[x]], "im": [[0]]} for name, x in zip("EABCD", (1, -2, 1, 1, 0), strict=True)}
    model = {"format_version": 1, "order": 1, "real": True, **matrices}
    answer = ask("evaluate", model=model, points=[[-2, 0], [0, 0]], times=[0, 1])
    assert_allclose(array(answer["response"]), [np.nan, 0.5])
    assert codes(answer) == {"singular_at_test_points"}
    assert_allclose([answer["step"], answer["impulse"]], [[0, (1 - np.exp(-2)) / 2], [1, np.exp(-2)]], atol=1e-14)


def test_an_export_is_a_named_file_with_its_warnings(http):
    response = http.post("/v1/export", json=example_requests()["export"] | {"name": "a\r\nb: ç"})
    assert re.fullmatch(r'attachment; filename="\w+\.\w+"', response.headers["content-disposition"])
    assert "name_changed" in [warning["code"] for warning in json.loads(response.headers["loewner-warnings"])]


def test_file_routes_answer_as_their_json_twins(http, shared_data):
    file = {"file": ("dut.s2p", (shared_data / "instruments/touchstone/bfu520_noise.s2p").read_bytes())}
    read = http.post("/v1/files/read", files=file, data={"entry": "2,1"}).json()
    assert_allclose(array(read["values"])[0], [[-7.905533258229897 + 13.383515229677927j]])
    for route, options in (("fit", {"quantity": "S"}), ("interpolate", {"sigma": 0.001, "order": 4})):
        twin = ask(route, points=read["points"], values=read["values"], **options)
        answer = http.post(f"/v1/files/{route}", files=file, data={"entry": "2,1", **options}).json()
        assert_allclose(array(answer["response"]), array(twin["response"])[:, 0, 0], rtol=1e-9)
        assert answer["model"]["reference_impedance"] == [50]
    assert http.post("/v1/files/interpolate", files=file, data={"sigma": 0.001}).json()["errors"][0]["loc"] == ["entry"]
