"""Clients generated from a running service's OpenAPI document do the main job."""

import importlib
import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from loewner.service.routes import ROUTES
from tests.client.devices import touchstone
from tests.support.watching import EXAMPLES

pytestmark = pytest.mark.install

PYTHON_GENERATOR = "openapi-python-client==0.29.1"
NPM_PACKAGES = ["openapi-typescript@7.13.0", "openapi-fetch@0.17.0", "typescript@5.9.3"]


@pytest.fixture
def run(http, tmp_path):
    """Runs a command in a folder that holds the document."""
    (tmp_path / "openapi.json").write_bytes(http.get("/openapi.json").content)

    def run(*command, **more):
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=300, **more)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    return run


def test_python(run, service, tmp_path, monkeypatch):
    (tmp_path / "config.json").write_text('{"post_hooks": []}')  # no reformatting
    generator = [sys.executable, "-m", "uv", "tool", "run", "--isolated", PYTHON_GENERATOR, "generate"]
    options = "--path openapi.json --config config.json --meta none --output-path made --fail-on-warning"
    run(*generator, *options.split())
    monkeypatch.syspath_prepend(tmp_path)
    made, models, types = (importlib.import_module(f"made{part}") for part in ("", ".models", ".types"))

    with made.Client(service, httpx_args={"trust_env": False}) as client:

        def call(name, body):
            group = "files" if "/" in name else "models"
            return importlib.import_module(f"made.api.{group}.{name.replace('/', '_')}").sync(client=client, body=body)

        def example(name, **more):
            return getattr(models, ROUTES[name].request.__name__).from_dict(EXAMPLES[name] | more)

        assert call("interpolate", example("interpolate")).model.order == 10
        for name, route in ROUTES.items():
            if route.answer and not route.takes_file:
                assert type(call(name, example(name))).__name__ == route.answer.__name__
                if brief := route.brief:
                    assert type(call(name, example(name, brief=True))).__name__ == brief.__name__

        file = types.File(touchstone().encode(), "dut.s2p")
        fit = call("files/fit", models.FilesFitBody(file=file, entry="2,1"))
        assert fit.modes[0].q == pytest.approx(5, rel=0.02)
        assert call("files/fit", models.FilesFitBody(file=file, entry="3,3")).code == "invalid_option"
        for format, start in (("spice", b"* model"), ("mat", b"MATLAB")):
            request = models.ExportRequest(model=fit.model, format_=models.ExportRequestFormat(format))
            assert call("export", request).payload.read().startswith(start)


def test_typescript(run, service, tmp_path, program):
    npm = program("npm")
    (tmp_path / "package.json").write_text('{"type": "module"}')
    shutil.copy(Path(__file__).with_name("calls.ts"), tmp_path)
    run(npm, "install", "--no-package-lock", "--no-audit", "--ignore-scripts", *NPM_PACKAGES)
    run(npm, *["exec", "--", "openapi-typescript", "openapi.json", "--default-non-nullable=false", "-o", "made.d.ts"])
    run(npm, *["exec", "--", "tsc", "--strict", "--target", "es2022", "--module", "nodenext", "calls.ts"])
    arguments = json.dumps([service, EXAMPLES["interpolate"], touchstone()])
    script = f"import {{ calls }} from './calls.js'; console.log(JSON.stringify(await calls(...{arguments})))"
    order, q, netlist = json.loads(run(program("node"), "--input-type=module", input=script))
    assert (order, q) == (10, pytest.approx(5, rel=0.02))
    assert ".subckt model in1 out1 ref" in netlist
