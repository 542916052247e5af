"""The commands on many files."""

import json
import os
import subprocess
import sys
from contextlib import ExitStack, suppress
from pathlib import Path

import pytest

from loewner.service import jobs
from loewner.service.workers import pool
from tests.client.devices import touchstone
from tests.support.serving import LOEWNER, free_port

FILES = ["a/dut.s2p", "broken.s2p", "b/dut.s2p", "missing.s2p", "a", "reversed.s2p"]


@pytest.fixture
def lot(bench):
    for folder, q in (("a", 4), ("b", 8)):
        (bench / folder).mkdir()
        (bench / folder / "dut.s2p").write_text(touchstone(q))
    (bench / "broken.s2p").write_bytes(b"\0\1\2")
    (bench / "reversed.s2p").write_text(touchstone(conjugate=True))


def assert_whole(result):
    records = [json.loads(line) for line in result.stdout.splitlines()]
    assert [(r["file"], r["exit_code"]) for r in records] == list(zip(FILES, [0, 4, 0, 4, 4, 3], strict=True))
    for folder, q in (("a", 4), ("b", 8)):
        saved = json.loads(Path(f"out/{folder}/dut.s2p.fit.json").read_text())
        assert saved["modes"][0]["q"] == pytest.approx(q, rel=0.01)
    assert result.stderr.endswith("6 files: 2 good, 1 not to be trusted, 3 with bad input\n")
    assert result.exit_code == 4


@pytest.mark.usefixtures("lot")
@pytest.mark.parametrize("where", ["--jobs 1", "--jobs 2", "--url {}"])
def test_bad_files_lose_nothing(loewner, service, where):
    assert_whole(loewner("fit", *FILES, FILES[0], "--json", "--out", "out", *where.format(service).split()))


@pytest.mark.usefixtures("lot")
@pytest.mark.slow
def test_a_batch_on_a_dask_cluster(loewner, tmp_path_factory):
    pytest.importorskip("distributed")
    port = free_port()
    address = f"tcp://127.0.0.1:{port}"
    commands = f"scheduler --port {port}", f"worker {address} --nthreads 1 --no-nanny"
    with ExitStack() as stack:
        for command in commands:
            flags = [*command.split(), "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
            process = subprocess.Popen(
                [sys.executable, "-m", "dask", *flags],
                stderr=subprocess.PIPE,
                cwd=tmp_path_factory.mktemp("elsewhere"),
            )
            stack.enter_context(process)
            stack.callback(process.terminate)
            assert any(address.encode() in line for line in process.stderr)
        assert_whole(loewner("fit", *FILES, "--json", "--out", "out", "--scheduler", address))


def test_workers_that_do_not_start_are_reported_for_every_file(loewner, monkeypatch):
    monkeypatch.setenv("LOEWNER_WORKERS", "none")
    result = loewner("fit", "dut.s2p", "bode.csv", "--json")
    assert [json.loads(line)["exit_code"] for line in result.stdout.splitlines()] == [5, 5]
    assert (result.exit_code, result.stderr.count("LOEWNER_WORKERS")) == (5, 1)


def test_one_file_starts_no_pool(loewner, monkeypatch):
    monkeypatch.delattr(pool, "open_workers")
    assert loewner("fit", "dut.s2p", "--jobs", 4).exit_code == 0


def test_a_fault_in_one_job_spares_the_others(loewner, monkeypatch):
    run = jobs.run
    monkeypatch.setattr(jobs, "run", lambda job: {}["fault"] if job.filename == "bode.csv" else run(job))
    result = loewner("fit", "bode.csv", "dut.s2p", "--jobs", 1)
    assert result.exit_code == 5
    assert result.stdout.startswith("dut.s2p: at_noise_level")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("dut.s2p bode.csv --out one.json", "cannot share one file"),
        ("--out bode.csv dut.s2p", "neither a .json file nor a folder"),
        ("old.json --out old.json", "is an input"),
        ("old.json --out link.json", "is an input"),
        ("dut.s2p dut.s2p.fit.json --out .", "is an input"),
        ("dut.s2p DUT.s2p --out out", "the same name"),
        ("dut.s2p --report dut.s2p", "neither a .html file nor a folder"),
    ],
)
def test_nothing_is_overwritten(loewner, bench, arguments, words):
    for name in ("old.json", "dut.s2p.fit.json"):
        (bench / name).write_text("{}")
    (bench / "link.json").hardlink_to("old.json")
    before = {path: path.read_bytes() for path in bench.iterdir()}
    result = loewner("fit", *arguments.split())
    assert result.exit_code == 2
    assert words in result.stderr
    assert before == {path: path.read_bytes() for path in bench.iterdir()}


def test_a_stale_result_is_pointed_out(loewner, bench):
    loewner("fit", "dut.s2p", "--out", "out")
    (bench / "dut.s2p").write_text("")
    assert "dut.s2p.fit.json is from an earlier run" in loewner("fit", "dut.s2p", "--out", "out").stderr


def test_a_terminal_gets_a_progress_bar_and_the_pipe_stays_clean(bench, service):
    screen, terminal = pytest.importorskip("pty").openpty()
    command = [LOEWNER, "read", "dut.s2p", "[red]x[/red]", "--json", "--url", service]
    result = subprocess.run(command, stdout=subprocess.PIPE, stderr=terminal, env=os.environ | {"TERM": "xterm"})
    os.close(terminal)
    shown = b""
    with suppress(OSError):  # Linux ends a terminal's output with an error
        while more := os.read(screen, 4096):
            shown += more
    os.close(screen)
    assert b"1/2" in shown
    assert b"[red]x[/red]: No such file" in shown
    assert [json.loads(line)["exit_code"] for line in result.stdout.splitlines()] == [0, 4]
