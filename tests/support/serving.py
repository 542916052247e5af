"""A real service on loopback, for the benchmarks and the tests."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import httpx

LOEWNER = shutil.which("loewner", path=Path(sys.executable).parent)


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def running_service(command=None, log=None, cwd=None, **settings):
    """Yield the URL and the process. Keywords are settings, such as workers=1."""
    settings = {"host": "127.0.0.1", "port": free_port(), "workers": 2, **settings}
    environment = os.environ | {f"LOEWNER_{name.upper()}": str(value) for name, value in settings.items()}
    url = f"http://127.0.0.1:{settings['port']}"
    with tempfile.TemporaryDirectory() as folder, Path(log or Path(folder) / "log").open("w+b") as output:
        process = subprocess.Popen(
            command or [LOEWNER, "serve"], env=environment, stdout=output, stderr=output, cwd=cwd
        )
        try:
            if not _comes_up(url, process):
                output.seek(0)
                raise RuntimeError(f"The service did not start:\n{output.read().decode()}")
            yield url, process
        finally:
            process.terminate()
            with suppress(subprocess.TimeoutExpired):
                process.wait(30)
            process.kill()
            process.wait()


def _comes_up(url, process):
    deadline = time.monotonic() + 60
    while process.poll() is None and time.monotonic() < deadline:
        with suppress(httpx.TransportError):
            if httpx.get(f"{url}/healthz", trust_env=False).is_success:
                return True
        time.sleep(0.05)
    return False
