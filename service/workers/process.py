"""One worker process. It has a pipe of its own and shares no lock, so killing it harms no other."""

import gc
import logging
import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from multiprocessing import resource_tracker
from multiprocessing.util import Finalize
from typing import Any

from threadpoolctl import threadpool_limits

from loewner.service.messages import Job, Reply
from loewner.service.problems import problem, worker_lost

log = logging.getLogger("loewner")

LOG_FORMAT = "%(asctime)s %(levelname)s %(name)s: %(message)s"
_FORKS = sys.platform == "linux"  # macOS's own libraries do not survive a fork
_START_SECONDS = 120  # loading SciPy from a cold disk, on a busy machine
_GLANCE_SECONDS = 0.05  # how long a job runs on, at most, once it is cancelled or late
_ENVIRONMENT = {
    "OPENBLAS_NUM_THREADS": "1",
    "OMP_NUM_THREADS": "1",
    "MKL_NUM_THREADS": "1",
    "VECLIB_MAXIMUM_THREADS": "1",
    "PYTHONSAFEPATH": "1",  # or a signal.py in the current folder would be imported in place of Python's
}
_starting = threading.Lock()


def prepare() -> Any:
    """The context that starts workers. On Linux they are forks of one process, which now begins to load SciPy."""
    os.environ.update(_ENVIRONMENT)
    if not _FORKS:
        return multiprocessing.get_context("spawn")
    from multiprocessing import forkserver

    forkserver.set_forkserver_preload([__name__, "loewner.service.jobs"])
    with _deaf_children():
        forkserver.ensure_running()
    return multiprocessing.get_context("forkserver")


@contextmanager
def _deaf_children() -> Iterator[None]:
    """A terminal's Ctrl-C reaches every process. One that starts here does not hear it, even while it loads."""
    if sys.platform == "win32":
        yield
        return
    resource_tracker.ensure_running()  # starting it later would let the signal through again
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


class _Abandoned(Exception):
    """The process did not answer while its answer was still wanted."""


class WorkerProcess:
    """Runs one job at a time, for one thread at a time. A lost process is replaced by the next `start` or `run`."""

    def __init__(self) -> None:
        self._pipe: Any = None
        self._end: Callable[[], object] | None = None

    def start(self) -> bool:
        """Wait until there is a process with everything loaded. False if none can be had."""
        if self._end is None:
            try:
                self._launch()
                self._receive(time.monotonic() + _START_SECONDS, lambda: False)
            except (OSError, EOFError, _Abandoned) as error:
                log.error("a worker process did not start: %r", error)
                self.stop()
        return self._end is not None

    def stop(self) -> None:
        end, self._end = self._end, None
        if end:
            end()

    def run(self, job: Job, seconds: float, cancelled: Callable[[], bool]) -> Reply:
        for _ in range(2):
            if not self.start():
                break
            until, taken = time.monotonic() + seconds, False
            try:
                self._pipe.send(replace(job, body=b""))
                self._pipe.send_bytes(job.body)  # pickling it would copy it, and hold up the other threads
                taken = self._receive(until, cancelled)
                reply: Reply = self._receive(until, cancelled)
                return reply
            except _Abandoned:
                self.stop()
                message = f"The job was stopped at its deadline of {seconds:g} s. Use fewer samples or a lower `order`."
                return problem("deadline_exceeded", message)
            except (OSError, EOFError, MemoryError):
                log.warning("a worker process was lost")
                self.stop()
                if taken:  # otherwise it died while idle, and the job is not to blame
                    break
        return worker_lost()

    def _receive(self, until: float, cancelled: Callable[[], bool]) -> Any:
        while not self._pipe.poll(min(_GLANCE_SECONDS, max(until - time.monotonic(), 0))):
            if cancelled() or time.monotonic() >= until:
                raise _Abandoned
        return self._pipe.recv()

    def _launch(self) -> None:
        with _starting:
            context = prepare()
            self._pipe, theirs = context.Pipe()
            with theirs, _deaf_children():
                process = context.Process(target=_serve, args=[theirs, log.level], name="loewner-worker")
                process.start()
            # Also runs when Python exits, before multiprocessing waits for its children.
            self._end = Finalize(self, _kill, [process, self._pipe], exitpriority=1)


def _kill(process: Any, pipe: Any) -> None:
    with _starting:  # starting a process polls all the others, which is not safe beside a join
        process.kill()
        process.join()
        process.close()
        pipe.close()


def _serve(pipe: Any, log_level: int) -> None:
    # A terminal or a service manager signals every process at once. The parent decides when a job stops.
    for name in ("SIGINT", "SIGTERM", "SIGBREAK"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), signal.SIG_IGN)
    logging.basicConfig(format=LOG_FORMAT)
    log.setLevel(log_level)
    threading.Thread(target=_follow_parent, daemon=True).start()
    from loewner.service.jobs import run  # here, so that a parent need not load the numerics

    threadpool_limits(1)
    gc.freeze()  # a full collection would walk every library's objects, and copy the pages that workers share
    try:
        pipe.send(True)
        while True:
            _serve_one(pipe, run)
    except (EOFError, OSError):
        return


def _serve_one(pipe: Any, run: Callable[[Job], Reply]) -> None:
    job = replace(pipe.recv(), body=pipe.recv_bytes())
    pipe.send(True)
    pipe.send(run(job))


def _follow_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
