"""The README's examples, against this checkout and against clean installs. Run it to regenerate examples/."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import httpx
import numpy as np
import pytest
from numpy.testing import assert_allclose

from loewner.core.systems.penzl import penzl
from tests.support.calls import array, example_requests, sweep
from tests.support.peers import read_touchstone
from tests.support.serving import LOEWNER, running_service

ROOT = Path(__file__).parents[1]
README = (ROOT / "README.md").read_text(encoding="utf-8")


def output_of(line):
    environment = os.environ | {"no_proxy": "127.0.0.1"}
    return subprocess.run(shlex.split(line), cwd=ROOT, env=environment, capture_output=True, check=True).stdout


def check_curl_lines(url):
    lines = re.findall(r"^curl .*", README.replace("localhost:8000", url), re.MULTILINE)
    bounded, fitted = (json.loads(output_of(line)) for line in lines)
    assert bounded["model"]["order"] == 10
    assert_allclose(array(bounded["response"]), penzl(array(bounded["test_points"])), rtol=0.05)
    for bounds in bounded["bounds"].values():
        assert all(bounds["bound"] + bounds["sigma_threshold"])
    assert_allclose(fitted["modes"][0]["q"], 5, rtol=0.01)


def test_the_curl_lines(service, program):
    program("curl")
    check_curl_lines(service)


def test_the_command():
    (arguments,) = re.findall(r"^\.venv/bin/loewner (.*)", README, re.MULTILINE)
    assert b"at_noise_level, order 2" in output_of(f"{shlex.quote(LOEWNER)} {arguments}")


def test_the_examples_are_the_generated_ones():
    requests = example_requests()
    assert json.loads((ROOT / "examples/penzl.json").read_text()) == requests["interpolate"]
    assert (ROOT / "examples/bandpass.csv").read_text() == requests["files/fit"]["file"]


def test_links_lead_somewhere():
    for page in [*ROOT.glob("*.md"), *(ROOT / "docs").glob("*.md")]:
        for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
            target = page.parent / path if path else page
            assert target.exists(), f"{page.name}: {path}"
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
                assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings], anchor


@pytest.fixture
def clean(tmp_path, monkeypatch):
    """Run a shell line outside the checkout, with none of this environment's Python settings."""
    for name in [name for name in os.environ if name.startswith(("PYTHON", "MAKE"))]:
        monkeypatch.delenv(name)
    return lambda line: subprocess.run(line, shell=True, cwd=tmp_path, check=True)


@pytest.mark.install
def test_a_wheel_built_from_a_git_url_does_the_main_job(clean, tmp_path, shared_data):
    pins = shlex.quote(str(ROOT / "constraints.txt"))
    clean(f"{shlex.quote(sys.executable)} -m venv environment")
    clean(f"environment/bin/pip wheel --quiet --no-deps --wheel-dir wheels git+{ROOT.as_uri()}")
    clean(f"environment/bin/pip install --quiet -c {pins} wheels/loewner-*.whl")
    with running_service([tmp_path / "environment/bin/loewner", "serve"], cwd=tmp_path) as (url, _):
        check_curl_lines(url)
        s, values = read_touchstone(shared_data / "instruments/touchstone/ring_slot.s1p")
        with httpx.Client(base_url=url, trust_env=False, timeout=60) as http:
            answer = http.post("/v1/interpolate", json={**sweep(s, values[:, 0, 0]), "sigma": 1e-9}).json()
            assert np.isfinite(array(answer["bounds"]["componentwise"]["bound"])).all()
            assets = re.findall(r'(?:src|href)="([^"#:]+)"', http.get("/").text)
            assert assets
            assert all(http.get(asset).is_success for asset in assets)


@pytest.mark.install
def test_make_run_starts_from_a_fresh_clone(clean, tmp_path):
    clean(f"git clone --quiet {ROOT.as_uri()} clone")
    clean(f"make -C clone .venv/runs PYTHON={shlex.quote(sys.executable)}")  # all of `make run` but the last step
    log = tmp_path / "log"
    with running_service([shutil.which("make"), "run"], log=log, cwd=tmp_path / "clone") as (url, _):
        check_curl_lines(url)
    assert url in log.read_text()
    assert "curl -d @examples/penzl.json" in log.read_text()


if __name__ == "__main__":
    generated = example_requests()
    fields = (f"  {json.dumps(name)}: {json.dumps(x)}" for name, x in generated["interpolate"].items())
    (ROOT / "examples/penzl.json").write_text("{\n" + ",\n".join(fields) + "\n}\n")
    (ROOT / "examples/bandpass.csv").write_text(generated["files/fit"]["file"])
