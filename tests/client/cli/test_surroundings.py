"""Ctrl-C, and settings that are meant for something else."""

import os
import signal
import subprocess
import sys
from contextlib import suppress

import psutil
import pytest

from loewner.client import Client
from tests.support.serving import LOEWNER
from tests.support.watching import ENDLESS, alive, busy, eventually, workers_of

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")


def test_settings_that_a_command_does_not_use_cannot_stop_it(loewner, bench, monkeypatch):
    (bench / "twin.s2p").write_bytes((bench / "dut.s2p").read_bytes())
    for name in ("PORT", "API_KEY", "MAX_BODY_BYTES", "WORKERS"):
        monkeypatch.setenv(f"LOEWNER_{name}", "tcp://not a number")
    assert Client().limits()["jobs"]
    assert loewner("read", "dut.s2p", "twin.s2p", "--jobs", "2").stderr.endswith("2 files: 2 good\n")
    assert "LOEWNER_WORKERS cannot be used" in loewner("read", "dut.s2p", "twin.s2p").stderr


def loading(library, processes):
    with suppress(psutil.NoSuchProcess):
        return any(library in part.path for process in processes for part in process.memory_maps())


def children_loading(process):
    eventually(lambda: loading("numpy", process.children()))


def workers_busy(process):
    busy(eventually(lambda: workers_of(process.pid)))


@posix
@pytest.mark.parametrize(
    ("line", "moment", "status"),
    [
        ("study a.json", lambda process: eventually(lambda: loading("numpy", [process])), 130),
        ("study a.json b.json --jobs 2", children_loading, 130),
        ("study a.json b.json --jobs 2", workers_busy, 130),
        ("serve --port 0 --workers 1", children_loading, 0),
    ],
    ids=["imports", "a pool's start", "a job", "the service's start"],
)
def test_ctrl_c_prints_nothing_and_leaves_no_process(tmp_path, line, moment, status):
    for name in ("a.json", "b.json"):
        (tmp_path / name).write_bytes(ENDLESS.body)
    with psutil.Popen(
        [LOEWNER, *line.split()],
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        process_group=0,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # the tests may run as a background job
    ) as process:
        try:
            moment(process)
        finally:
            children = process.children(recursive=True)
            os.killpg(process.pid, signal.SIGINT)  # as a terminal does
        assert (process.communicate(timeout=30)[1], process.returncode) == (b"", status)
    eventually(lambda: not any(map(alive, children)))


@posix
@pytest.mark.parametrize(
    "interrupt",
    [
        "sys.addaudithook(lambda event, x: event == 'import' and x[0] == 'typer' and stop())",
        "import loewner.client.cli.application as a; a.app = lambda: type('', (), {'__del__': stop})() and None",
    ],
    ids=["the first import", "a finalizer"],
)
def test_ctrl_c_where_python_would_print_it(interrupt):
    start = "import signal, sys; signal.signal(2, signal.default_int_handler); stop = lambda *_: signal.raise_signal(2)"
    script = f"{start}; {interrupt}; from loewner.client.cli import main; main()"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, timeout=30)
    assert (done.stderr, done.returncode) == (b"", 130)
