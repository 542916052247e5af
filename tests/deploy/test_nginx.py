"""The compose file's nginx configuration, with real nginx and two local replicas."""

import asyncio
import re
import signal
import socket
import subprocess
from contextlib import contextmanager, suppress
from pathlib import Path

import httpx
import pytest

from loewner.service.settings import Settings
from tests.support.serving import free_port
from tests.support.traffic import drive, mixed_cases
from tests.support.watching import QUICK, assert_problem, eventually, metric, post, serving

ROOT = Path(__file__).parents[2]
CONFIGURATION = (ROOT / "deploy" / "nginx.conf").read_text()


@pytest.fixture
def nginx(program, tmp_path):
    executable = program("nginx")

    @contextmanager
    def start(ports, configuration=CONFIGURATION):
        port = free_port()
        (tmp_path / "nginx.conf").write_text(configuration)
        (tmp_path / "listen.conf").write_text(f"listen 127.0.0.1:{port};")
        replicas = (ROOT / "deploy" / "replicas.conf").read_text()
        (tmp_path / "replicas.conf").write_text(
            "".join(replicas.replace("loewner:8000", f"127.0.0.1:{p}") for p in ports)
        )
        # Under root, nginx's workers would become a user who cannot enter this folder.
        user = ["-g", "user root;"] if tmp_path.stat().st_uid == 0 else []
        command = [executable, "-p", tmp_path, "-e", "stderr", "-c", tmp_path / "nginx.conf", *user]
        with (
            (tmp_path / "log").open("ab") as log,
            subprocess.Popen(command, stdout=log) as process,
            httpx.Client(base_url=f"http://127.0.0.1:{port}", timeout=30, trust_env=False) as client,
        ):

            def answers():
                with suppress(httpx.ConnectError):
                    return client.get("/.problem")

            try:
                eventually(answers, 10)
                yield client
            finally:
                process.terminate()

    return start


@pytest.mark.parametrize("how", ["terminate", "kill"])
def test_the_other_replica_answers_when_one_stops_under_load(nginx, http, how):
    with serving(workers=1) as (replica, process), nginx([http.base_url.port, replica.base_url.port]) as proxy:

        def progress(done):
            if done == 30:
                assert metric(replica, "loewner_requests_total", status="200") > 3
                getattr(process, how)()

        outcomes = asyncio.run(drive(str(proxy.base_url), mixed_cases(devices=2), 80, 12, progress))
        # A kill can cut short the one answer that is being written, and nginx cannot take back its first part.
        assert outcomes == {"right": 80} or (how == "kill" and outcomes == {"right": 79, "lost": 1})
        assert process.wait(30) == (0 if how == "terminate" else -signal.SIGKILL)


def test_what_the_service_takes_passes_through(nginx, http, tmp_path):
    with nginx([http.base_url.port]) as proxy:
        assert post(proxy, QUICK, headers={"X-Request-ID": "rig-3"}).headers.get_list("x-request-id") == ["rig-3"]
        largest = QUICK.body.ljust(Settings.model_fields["max_body_bytes"].default)
        assert proxy.post("/v1/interpolate", content=largest).is_success
        assert_problem(proxy.post("/v1/fit?private=1", content=b"{}"), 422, "invalid_request")
    log = (tmp_path / "log").read_text()
    assert "rig-3" in log
    assert "private" not in log


def test_its_own_errors_are_problems(nginx):
    most = Settings.model_fields["max_body_bytes"].default
    with nginx([free_port(), free_port()]) as proxy:
        assert_problem(answer := post(proxy, QUICK), 502, "no_replica")
        assert int(answer.headers["retry-after"]) > 0
        assert_problem(answer := proxy.post("/v1/fit", content=b" " * (most + 1)), 413, "body_too_large")
        assert f"{most:,}" in answer.json()["detail"]
        assert_problem(proxy.get("/healthz", headers={"Cookie": "a" * 10_000}), 400, "invalid_request")
        assert_problem(proxy.get("/" + "a" * 10_000), 414, "invalid_request")
        assert_problem(proxy.get("/%00"), 400, "invalid_request")
        assert_problem(proxy.request("TRACE", "/"), 405, "method_not_allowed")


def test_a_silent_replica_gives_504(nginx):
    hasty = re.sub(r"proxy_read_timeout \w+", "proxy_read_timeout 100ms", CONFIGURATION)
    with socket.create_server(("127.0.0.1", 0)) as silent, nginx([silent.getsockname()[1]], hasty) as proxy:
        assert_problem(post(proxy, QUICK), 504, "deadline_exceeded")


def test_nginx_and_compose_wait_longer_than_the_service():
    longest = sum(Settings.model_fields[name].default for name in ("max_wait_seconds", "deadline_seconds"))
    text = CONFIGURATION + (ROOT / "docker-compose.yml").read_text()
    waits = re.findall(r"(?:proxy_read_timeout|stop_grace_period:) (\d+)s", text)
    assert len(waits) == 3
    assert min(map(int, waits)) > longest
