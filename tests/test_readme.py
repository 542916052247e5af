"""The README's requests against this checkout and clean installs, the manual's links, and examples/.

Run it to regenerate examples/, and the sample answers in the manual.
"""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys

import httpx
import numpy as np
import pytest
from numpy.testing import assert_allclose

from loewner.core.systems.penzl import penzl
from tests.support.calls import array, sweep
from tests.support.examples import example_files, lowpass
from tests.support.manual import PAGES, ROOT, beside_the_examples, replayed
from tests.support.peers import read_touchstone
from tests.support.serving import running_service

README = (ROOT / "README.md").read_text(encoding="utf-8")


def output_of(line):
    environment = os.environ | {"no_proxy": "127.0.0.1"}
    return subprocess.run(shlex.split(line), cwd=ROOT, env=environment, capture_output=True, check=True).stdout


def check_curl_lines(url):
    lines = re.findall(r"^curl .*", README.replace("localhost:8000", url), re.MULTILINE)
    swept, bounded, fitted = (json.loads(output_of(line)) for line in lines)
    error = abs(array(swept["response"]).ravel() - lowpass(array(swept["test_hz"])))
    assert (error < swept["bounds"]["componentwise"]["bound"]).all()
    assert bounded["model"]["order"] == 10
    assert_allclose(array(bounded["response"]), penzl(array(bounded["test_points"])), rtol=0.05)
    for bounds in bounded["bounds"].values():
        assert all(bounds["bound"] + bounds["sigma_threshold"])
    assert_allclose(fitted["modes"][0]["q"], 5, rtol=0.01)


def test_the_curl_lines(service, program):
    program("curl")
    check_curl_lines(service)


def test_the_examples_are_the_generated_ones():
    saved = {path.relative_to(ROOT / "examples").as_posix(): path for path in (ROOT / "examples").rglob("*.*")}
    assert {name: path.read_text() for name, path in saved.items()} == example_files()


def test_links_lead_somewhere():
    for page in [*ROOT.glob("*.md"), *(ROOT / "docs").rglob("*.md")]:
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
    assert "curl -F file=@examples/lowpass.csv" in log.read_text()


if __name__ == "__main__":
    for name, content in example_files().items():
        (ROOT / "examples" / name).write_text(content)
    with running_service(workers=1) as (address, _):
        for manual_page in PAGES:
            with beside_the_examples():
                (ROOT / manual_page).write_text(replayed(manual_page, address, shutil.which), encoding="utf-8")
