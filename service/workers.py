"""Worker processes for the numerical jobs."""

import multiprocessing
from concurrent.futures import Future

from pebble import ProcessPool
from threadpoolctl import threadpool_limits

from loewner.service.jobs import run
from loewner.service.messages import Job, Reply
from loewner.service.settings import Settings


class Workers:
    def __init__(self, settings: Settings) -> None:
        self._deadline = settings.deadline_seconds
        context = multiprocessing.get_context("spawn")
        self._pool = ProcessPool(settings.workers, initializer=threadpool_limits, initargs=[1], context=context)

    def submit(self, job: Job) -> Future[Reply]:
        return self._pool.schedule(run, [job], timeout=self._deadline)

    def close(self) -> None:
        self._pool.stop()  # type: ignore[no-untyped-call]
        self._pool.join()
