"""The Dockerfile's own steps, run without Docker."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import httpx
import pytest

from tests.support.serving import free_port, running_service
from tests.support.watching import QUICK

ROOT = Path(__file__).parents[2]
PREFIX = "/opt/loewner"


def stages(prefix=PREFIX):
    """The build stage and the final one, each as its instructions."""
    text = (ROOT / "Dockerfile").read_text().replace("\\\n", " ").replace(PREFIX, prefix)
    return [re.findall(r"^([A-Z]+) (.*)", stage, re.MULTILINE) for stage in text.split("FROM ")[1:]]


def test_the_context_holds_just_what_is_copied():
    copied = {name for word, rest in stages()[0] if word == "COPY" for name in rest.split()[:-1]}
    assert copied == set(re.findall(r"^!(.*)", (ROOT / ".dockerignore").read_text(), re.MULTILINE))
    assert all((ROOT / name).exists() for name in copied)


def test_the_image_does_not_run_as_root():
    assert int(dict(stages()[1])["USER"].partition(":")[0]) > 0


@pytest.mark.install
def test_the_image_installs_starts_and_passes_its_health_check(tmp_path, monkeypatch):
    prefix, source = tmp_path / "environment", tmp_path / "source"
    source.mkdir()
    for name in [name for name in os.environ if name.startswith(("PYTHON", "LOEWNER_"))]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.defpath}")
    build, final = stages(str(prefix))
    for word, rest in build:
        if word == "COPY":
            *names, target = rest.split()
            for name in names:
                if (ROOT / name).is_dir():
                    shutil.copytree(ROOT / name, source / target, ignore=shutil.ignore_patterns("__pycache__"))
                else:
                    shutil.copy(ROOT / name, source / target)
        elif word == "ARG":
            monkeypatch.setenv(*shlex.split(rest)[0].split("="))
        elif word == "RUN":
            subprocess.run(rest, shell=True, cwd=source, check=True)
        else:
            assert word == "WORKDIR"

    shutil.rmtree(source)  # the final stage has only the environment
    final = dict(final)
    assert final["COPY"] == f"--from=build {prefix} {prefix}"
    monkeypatch.setenv("PATH", os.defpath)
    for assignment in shlex.split(os.path.expandvars(final["ENV"])):
        monkeypatch.setenv(*assignment.split("=", 1))
    monkeypatch.setenv("LOEWNER_PORT", str(port := free_port()))
    check = json.loads(final["HEALTHCHECK"].partition("CMD")[2])
    with running_service(json.loads(final["CMD"]), cwd=tmp_path, port=port) as (url, process):  # on loopback only
        assert subprocess.run(check).returncode == 0
        assert httpx.post(f"{url}/v1/{QUICK.route}", content=QUICK.body, trust_env=False).json()["model"]["order"] == 10
        assert httpx.get(f"{url}/docs", trust_env=False).is_success
    assert process.returncode == 0
    assert subprocess.run(check, capture_output=True).returncode == 1

    listing = "import importlib.metadata as m; print(*(f'{d.name}=={d.version}' for d in m.distributions()))"
    installed = subprocess.check_output(["python", "-I", "-c", listing], text=True).lower().replace("_", "-").split()
    pins = (ROOT / "constraints.txt").read_text().split()
    assert [name.partition("==")[0] for name in installed if name not in pins] == ["loewner"]
