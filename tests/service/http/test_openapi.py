import re
import subprocess
import sys

import pytest

from loewner.service.routes import ROUTES


def test_every_route_has_an_example_that_works(http):
    routes = {
        path: entry["post"] for path, entry in http.get("/openapi.json").json()["paths"].items() if "post" in entry
    }
    assert list(routes) == [f"/v1/{name}" for name in ROUTES]
    for path, entry in routes.items():
        [(media_type, offered)] = entry["requestBody"]["content"].items()
        if "json" in media_type:
            assert http.post(path, json=offered["example"]).status_code == 200
        else:
            fields = {name: x["example"] for name, x in offered["schema"]["properties"].items() if x.get("example")}
            [link] = re.findall(r"\]\((/.*?)\)", http.get("/openapi.json").json()["info"]["description"])
            picked = {"entry": "2,1"} | fields
            assert http.post(path, files={"file": ("filter.s2p", http.get(link).content)}, data=picked).is_success


def test_the_docs_need_no_internet(http):
    assets = re.findall(r'(?:src|href)="([^"]+)"', http.get("/docs").text)
    assert assets
    assert all(asset.startswith("/") and http.get(asset).is_success for asset in assets)


@pytest.mark.slow
def test_schemathesis_finds_no_fault(service, tmp_path):
    checks = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"
    options = f"--checks {checks} --seed 1 --max-examples 15 --phases examples,fuzzing --suppress-health-check all"
    command = [sys.executable, "-m", "schemathesis.cli", "run", f"{service}/openapi.json", *options.split()]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=300)
    assert result.returncode == 0, result.stdout + result.stderr
    assert re.search(r"\d{3,} generated", result.stdout), result.stdout
