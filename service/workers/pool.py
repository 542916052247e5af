"""Where jobs run: a pool of local processes, or a Dask cluster, behind one interface."""

import threading
from collections import OrderedDict
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import closing, contextmanager
from importlib.util import find_spec
from typing import Protocol

from loewner.service.messages import Job, Reply
from loewner.service.problems import internal_error, worker_lost
from loewner.service.settings import StartupError, WorkerSettings
from loewner.service.workers.future import JobFuture
from loewner.service.workers.process import WorkerProcess


class Workers(Protocol):
    def submit(self, job: Job) -> Future[Reply]:
        """Queue a job, without limit. Its future never raises: a failure is a problem reply. Cancel it to stop it."""


@contextmanager
def open_workers(settings: WorkerSettings) -> Iterator[Workers]:
    """Workers that are ready for jobs, or a StartupError. Leaving the block stops whatever is unfinished."""
    if not settings.scheduler:
        with closing(_Pool(settings.workers, settings.deadline_seconds)) as pool:
            pool.wait_until_ready()
            yield pool
        return
    if not find_spec("distributed"):
        raise StartupError(
            "A scheduler is set, but Dask is not installed. In the project's folder, run: pip install '.[dask]'"
        )
    from loewner.service.workers.cluster import Cluster

    with closing(Cluster(settings.scheduler, settings.deadline_seconds)) as cluster:
        yield cluster


class _Pool:
    """A thread for each process, which feeds it jobs in their order of arrival."""

    def __init__(self, size: int, deadline: float) -> None:
        self._deadline = deadline
        self._waiting: OrderedDict[JobFuture, Job] = OrderedDict()
        self._changed = threading.Condition()
        self._closed = False
        self._ready: list[Future[bool]] = [Future() for _ in range(size)]
        self._threads = [threading.Thread(target=self._feed, args=[ready], daemon=True) for ready in self._ready]
        for thread in self._threads:
            thread.start()

    def wait_until_ready(self) -> None:
        if not all(ready.result() for ready in self._ready):
            raise StartupError("The worker processes did not start. If memory is short, ask for fewer of them.")

    def submit(self, job: Job) -> Future[Reply]:
        future = JobFuture()
        with self._changed:
            if self._closed:
                future.resolve(worker_lost())
            else:
                self._waiting[future] = job
                self._changed.notify()
        future.add_done_callback(self._forget)
        return future

    def close(self) -> None:
        with self._changed:
            self._closed = True
            self._changed.notify_all()
            unfinished = list(self._waiting)
        for future in unfinished:
            future.resolve(worker_lost())
        for thread in self._threads:
            thread.join()

    def _forget(self, future: Future[Reply]) -> None:
        with self._changed:
            self._waiting.pop(future, None)  # type: ignore[call-overload]

    def _feed(self, ready: Future[bool]) -> None:
        process, started = WorkerProcess(), False
        try:
            started = process.start()
        finally:
            ready.set_result(started)
        while self._run_next(process):
            process.start()  # replace a lost one now, and not when a caller is waiting
        process.stop()

    def _run_next(self, process: WorkerProcess) -> bool:
        with self._changed:
            self._changed.wait_for(lambda: self._waiting or self._closed)
            if self._closed:
                return False
            future, job = self._waiting.popitem(last=False)
        try:
            reply = process.run(job, self._deadline, lambda: future.cancelled() or self._closed)
        except Exception as error:
            process.stop()
            reply = internal_error(error)
        future.resolve(worker_lost() if self._closed else reply)
        return not self._closed
