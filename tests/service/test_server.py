"""Starting and stopping."""

import re
import signal
import socket
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from pathlib import Path

import psutil
import pytest

from loewner.service import server
from loewner.service.settings import Settings
from tests.support.traffic import family
from tests.support.watching import (
    ENDLESS,
    QUICK,
    alive,
    begin,
    busy,
    connect,
    cpu_used,
    eventually,
    metric,
    post,
    serving,
    suspended,
    workers_of,
)

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")


@posix
def test_sigterm_to_every_process_finishes_what_is_running_or_queued(tmp_path):
    with serving(workers=1, log=tmp_path / "log") as (client, process), ThreadPoolExecutor() as callers:
        with suspended(workers_of(process.pid)):
            answers = [callers.submit(post, client, QUICK) for _ in range(2)]
            eventually(lambda: metric(client, "loewner_jobs") == 2)
            for member in (members := family(process)):
                member.terminate()
            eventually(lambda: "Finishing" in (tmp_path / "log").read_text())
        assert [answer.result().status_code for answer in answers] == [200, 200]
        assert process.wait(30) == 0
        eventually(lambda: not any(map(alive, members)))
    assert "Traceback" not in (tmp_path / "log").read_text()


@posix
def test_ctrl_c_lets_jobs_finish_and_a_second_drops_them(tmp_path):
    log = tmp_path / "log"
    with serving(workers=2, log=log) as (client, process), ExitStack() as connections:
        with suspended(workers_of(process.pid)):
            long, short = (connections.enter_context(begin(client, job)) for job in (ENDLESS, QUICK))
            eventually(lambda: metric(client, "loewner_jobs") == 2)
            for member in family(process):  # as a terminal does
                member.send_signal(signal.SIGINT)
            eventually(lambda: "Finishing" in log.read_text())
        assert short.recv(100).startswith(b"HTTP/1.1 200")
        process.send_signal(signal.SIGINT)
        assert long.recv(100).startswith(b"HTTP/1.1 503")
        process.wait(30)
    assert "Traceback" not in log.read_text()


def test_workers_do_not_outlive_a_killed_service():
    with serving(workers=2) as (client, process), begin(client, ENDLESS):
        worker = busy(workers_of(process.pid))
        children = psutil.Process(process.pid).children(recursive=True)
        with suspended([worker]):
            process.kill()
            process.wait()
            before = cpu_used([worker])[worker]

        def gone():
            with suppress(psutil.NoSuchProcess):
                assert worker.cpu_times().user < before + 1, "the worker carried on with its job"
            return not any(map(alive, children))

        eventually(gone)


def test_on_windows_the_loop_is_the_selector_and_is_never_given_too_many_sockets():
    as_on_windows = (
        "import asyncio; from loewner.service import server; server._MOST_CONNECTIONS = 3;"
        "asyncio.events.new_event_loop = None; server.serve()"  # the platform's default must not be asked for
    )
    with serving(command=[sys.executable, "-c", as_on_windows], workers=1) as (client, _):
        assert client.get("/healthz").is_success
        with connect(client), connect(client), connect(client) as fourth, suppress(ConnectionResetError):
            assert fourth.recv(1) == b""
        assert post(client, QUICK).is_success


@pytest.fixture
def serve(monkeypatch):
    """In this process, whose signals and logging stay as they are."""
    monkeypatch.setattr(server, "_set_up_logging", lambda: None)
    monkeypatch.setattr(signal, "signal", lambda *_: None)
    return server.serve


def test_a_port_in_use_gets_a_plain_message(serve):
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(SystemExit, match=r"already in use.*--port"):
        serve("127.0.0.1", taken.getsockname()[1])


@pytest.mark.parametrize(
    ("name", "value"), [("PORT", "70000"), ("WORKERS", "two"), ("DEADLINE_SECONDS", "nan"), ("API_KEY", "my secret")]
)
def test_a_bad_setting_is_named_and_not_quoted(serve, monkeypatch, name, value):
    monkeypatch.setenv(f"LOEWNER_{name}", value)
    with pytest.raises(SystemExit, match=f"^LOEWNER_{name} cannot be used") as stopped:
        serve()
    assert value not in str(stopped.value)


def test_the_manual_lists_every_setting_with_its_default():
    manual = (Path(__file__).parents[2] / "docs" / "production.md").read_text(encoding="utf-8")
    listed = dict(re.findall(r"^\| `LOEWNER_(\w+)` \| (.*?) \|", manual, re.MULTILINE))
    assert listed.keys() == {name.upper() for name in Settings.model_fields}
    for name, field in Settings.model_fields.items():
        if field.default is not None and name != "workers":
            assert listed[name.upper()].split()[0] == str(field.default)
