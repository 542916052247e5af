"""The compose file's nginx configuration, with real nginx and two local replicas."""

import asyncio
import re
import signal
import socket
import socketserver
import struct
import subprocess
import threading
from contextlib import contextmanager, suppress
from pathlib import Path

import httpx
import pytest

from loewner.service.settings import Settings
from tests.support.serving import free_port
from tests.support.traffic import drive, mixed_cases
from tests.support.watching import QUICK, assert_problem, connect, eventually, metric, post, serving

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[2]
CONFIGURATION = (ROOT / "deploy" / "nginx.conf").read_text()


@pytest.fixture
def nginx(program, tmp_path):
    @contextmanager
    def start(ports=(), configuration=CONFIGURATION, replicas=None, executable=None):
        port, executable = free_port(), executable or program("nginx")
        (tmp_path / "nginx.conf").write_text(configuration)
        (tmp_path / "listen.conf").write_text(f"listen 127.0.0.1:{port};")
        machines = "".join(f"server 127.0.0.1:{p} fail_timeout=5s;" for p in ports)
        (tmp_path / "replicas.conf").write_text(replicas or machines)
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


def test_a_health_check_needs_no_host(nginx, http):
    with nginx([http.base_url.port]) as proxy, connect(proxy) as connection:
        connection.sendall(b"HEAD /healthz HTTP/1.0\r\n\r\n")
        assert connection.recv(100).startswith(b"HTTP/1.1 200")


class Names(socketserver.BaseRequestHandler):
    """A DNS server that answers every question with its one `address`."""

    def handle(self):
        question, channel = self.request
        record = struct.pack("!HHHIH", 0xC00C, 1, 1, 600, 4) + socket.inet_aton(self.server.address)
        channel.sendto(
            question[:2] + struct.pack("!5H", 0x8180, 1, 1, 0, 0) + question[12:] + record, self.client_address
        )


@pytest.mark.install
def test_a_replica_that_moves_is_found_again(nginx, http, program, tmp_path):
    """Debian's nginx is older than the compose file's, so this one comes from conda-forge."""
    install = [program("micromamba"), "create", "-qy", "-p", tmp_path / "new", "-c", "conda-forge", "nginx>=1.28"]
    subprocess.run(install, check=True)
    with socketserver.UDPServer(("127.0.0.1", 0), Names) as names:
        names.address = "127.0.0.2"  # where the service does not listen
        threading.Thread(target=names.serve_forever, daemon=True).start()
        replicas = (ROOT / "deploy" / "replicas.conf").read_text().replace(":8000", f":{http.base_url.port}")
        replicas, found = re.subn(r"(?m)^resolver \S+", f"resolver 127.0.0.1:{names.server_address[1]}", replicas)
        assert found == 1
        try:
            with nginx(replicas=replicas, executable=tmp_path / "new" / "sbin" / "nginx") as proxy:
                assert_problem(proxy.get("/healthz"), 502, "no_replica")
                eventually(lambda: proxy.get("/healthz") and "127.0.0.2:" in (tmp_path / "log").read_text())
                names.address = "127.0.0.1"
                eventually(lambda: proxy.get("/healthz").is_success)
        finally:
            names.shutdown()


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
