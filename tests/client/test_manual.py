"""The manual's examples, run as written but for the service's port."""

import gc
import glob
import json
import re
import shlex
import subprocess
from pathlib import Path

import pytest

from tests.client.devices import touchstone

DOCS = Path(__file__).resolve().parents[2] / "docs"


@pytest.fixture
def examples(service, bench, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")

    def find(page, language):
        text = (DOCS / page).read_text(encoding="utf-8").replace("localhost:8000", service.removeprefix("http://"))
        blocks = re.findall(rf"^```{language}\n(.*?)^```", text, re.MULTILINE | re.DOTALL)
        assert blocks
        return blocks

    return find


@pytest.mark.parametrize("page", ["calling.md", "files.md"])
def test_curl(examples, program, page):
    for line in "".join(examples(page, "sh")).splitlines():
        name, *arguments = shlex.split(line)
        output = subprocess.run([program(name), *arguments], capture_output=True, check=True).stdout
        answer = json.loads(output or Path("fit.json").read_bytes())
        if "/read" in line:
            assert len(answer["points"]["hz"]) == 61
        elif "/files/fit" in line:
            assert answer["modes"][0]["q"] == pytest.approx(5, rel=0.01)
        else:
            assert answer["poles"]["re"] == pytest.approx([-1])


@pytest.mark.filterwarnings("ignore::ResourceWarning")  # the shortest call leaves its connection to the collector
def test_python(examples, capsys):
    names = {}
    for block in examples("calling.md", "python"):
        exec(block, names)
    first, second, third = capsys.readouterr().out.splitlines()
    assert first == "at_noise_level 2"
    assert float(second.split()[-2]) == pytest.approx(5, abs=0.1)
    assert third.startswith("422 invalid_option")
    assert names["system"].dcgain() == pytest.approx(1, abs=0.01)
    names.clear()
    gc.collect()


def test_octave(examples, program):
    (block,) = examples("calling.md", "octave")
    result = subprocess.run([program("octave"), "--no-gui", "--norc", "--eval", block], capture_output=True, text=True)
    assert result.stdout == "at_noise_level 2\n", result.stderr


def test_the_command_line(examples, loewner, bench):
    (bench / "lot").mkdir()
    for q in (4, 6):
        (bench / "lot" / f"{q}.s2p").write_text(touchstone(q))
    for line in "".join(examples("command-line.md", "sh")).splitlines():
        result = loewner(*(name for word in line.split()[1:] for name in glob.glob(word) or [word]))  # noqa: PTH207
        assert result.exit_code == 0, f"{line}\n{result.output}"
    assert all(Path(name).stat().st_size for name in ("dut.html", "dut.cir", "results/6.s2p.fit.json", "dut_model.s2p"))
