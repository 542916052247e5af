"""A real Dask scheduler with two workers, started as the manual says."""

import shutil
import socket
import subprocess
import sys
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import psutil
import pytest

from loewner.service import jobs
from loewner.service.settings import Settings, StartupError
from loewner.service.workers.pool import open_workers
from tests.support.serving import free_port
from tests.support.watching import (
    ENDLESS,
    QUICK,
    SLOW,
    alive,
    busy,
    code,
    cpu_used,
    eventually,
    post,
    serving,
    workers_of,
)

pytest.importorskip("distributed")
DASK = shutil.which("dask", path=Path(sys.executable).parent)


def kill(process):
    """Its worker processes are left to notice by themselves."""
    with suppress(psutil.NoSuchProcess):
        under_nanny = [child for child in process.children() if "spawn_main" in " ".join(child.cmdline())]
        for member in [process, *under_nanny * ("--nanny" in process.cmdline())]:
            member.kill()


@contextmanager
def dask(*arguments):
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    with psutil.Popen([DASK, *arguments, *local], stderr=subprocess.DEVNULL) as process:
        try:
            yield process
        finally:
            kill(process)


def listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@pytest.mark.slow
def test_jobs_on_a_cluster(tmp_path, monkeypatch):
    """One story, since a cluster is slow to start and each step leaves less of it."""
    monkeypatch.setenv("DASK_TEMPORARY_DIRECTORY", str(tmp_path))
    address = f"tcp://127.0.0.1:{(port := free_port())}"
    with ExitStack() as stack:
        scheduler = stack.enter_context(dask("scheduler", "--port", str(port)))
        machines = [
            stack.enter_context(dask("worker", address, "--nthreads", "1", how)) for how in ("--nanny", "--no-nanny")
        ]
        client, service = stack.enter_context(eventually(lambda: listens(port)) and serving(scheduler=address))
        cluster = stack.enter_context(open_workers(Settings(scheduler=address)))
        hasty = stack.enter_context(open_workers(Settings(scheduler=address, deadline_seconds=0.5)))

        def processes():
            return {process: machine for machine in machines for process in workers_of(machine.pid)}

        eventually(lambda: len(processes()) == 2, 60)
        assert post(client, QUICK).content == jobs.run(QUICK).body
        assert not workers_of(service.pid)

        unwanted = cluster.submit(ENDLESS)
        process = busy(processes())
        assert unwanted.cancel()
        eventually(lambda: not alive(process))
        assert code(hasty.submit(ENDLESS).result()) == (504, "deadline_exceeded")

        eventually(lambda: len(processes()) == 2)
        batch = [SLOW, *[QUICK] * 6]
        before = cpu_used(processes())
        futures = [cluster.submit(job) for job in batch]
        process = busy(processes(), before)
        kill(processes()[process])
        expected = {job.route: jobs.run(job) for job in (SLOW, QUICK)}
        assert [future.result(60) for future in futures] == [expected[job.route] for job in batch]
        eventually(lambda: not alive(process))

        for machine in machines:
            kill(machine)
        assert code(hasty.submit(QUICK).result(30)) == (503, "worker_lost")
        stranded = cluster.submit(QUICK)
        kill(scheduler)
        assert code(stranded.result(60)) == (503, "worker_lost")


def test_an_unreachable_scheduler_gets_a_plain_message(monkeypatch):
    monkeypatch.setattr("loewner.service.workers.cluster._CONNECT_SECONDS", 0.2)
    settings = Settings(scheduler=f"tcp://127.0.0.1:{free_port()}")
    with pytest.raises(StartupError, match="No Dask scheduler answers"), open_workers(settings):
        pass
