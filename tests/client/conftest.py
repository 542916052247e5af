import json
import os
import socket
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import numpy as np
import pytest
from typer.testing import CliRunner

from loewner.client import Client
from loewner.client.cli import app
from tests.client.devices import HZ, band_pass, touchstone


@pytest.fixture(autouse=True)
def _no_settings(monkeypatch):
    for name in [name for name in os.environ if name.startswith("LOEWNER_")]:
        monkeypatch.delenv(name)


@pytest.fixture(params=["in process", "over HTTP"])
def client(request):
    with Client(request.getfixturevalue("service") if request.param == "over HTTP" else None) as client:
        yield client


@pytest.fixture
def bench(tmp_path, monkeypatch):
    """A working folder with dut.s2p and bode.csv, both of a band-pass at 1 GHz with a Q of 5."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "dut.s2p").write_text(touchstone())
    H = band_pass()
    rows = zip(range(len(HZ)), HZ / 1e3, 20 * np.log10(abs(H)), np.angle(H, deg=True), strict=True)
    (tmp_path / "bode.csv").write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
    return tmp_path


@pytest.fixture
def loewner(bench):
    def run(*arguments, **more):
        return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False, **more)

    return run


@pytest.fixture
def scripted():
    """A server that gives the replies in `script` in turn, and keeps the headers that it got in `seen`.

    A reply is (status, body, headers), or None to hang up.
    """

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            self.rfile.read(int(self.headers.get("Content-Length", 0)))
            server.seen.append({**self.headers, "path": self.path})
            if reply := server.script.pop(0):
                status, body, headers = reply
                body = body if isinstance(body, bytes) else json.dumps(body).encode()
                self.send_response(status)
                for name, value in {**headers, "Content-Length": len(body)}.items():
                    self.send_header(name, value)
                self.end_headers()
                self.wfile.write(body)

        do_GET = do_POST

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.url, server.script, server.seen = f"http://127.0.0.1:{server.server_port}", [], []
        thread = threading.Thread(target=server.serve_forever, args=[0.01])
        thread.start()
        yield server
        server.shutdown()
        thread.join()


@pytest.fixture
def nobody():
    """The address of a port that is held, and refuses connections."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield f"127.0.0.1:{held.getsockname()[1]}"
