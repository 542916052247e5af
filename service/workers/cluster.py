"""Jobs on a Dask cluster. A Dask thread cannot be stopped, so each hands its jobs to a worker process."""

# mypy: disable-error-code="no-untyped-call"

import asyncio
import logging
import multiprocessing
import threading
import time
from concurrent.futures import Future
from contextlib import suppress
from queue import SimpleQueue
from typing import Any

import dask.config
from distributed import Client, WorkerPlugin, get_worker

from loewner.service.messages import Job, Reply
from loewner.service.problems import problem, worker_lost
from loewner.service.settings import StartupError
from loewner.service.workers.future import JobFuture
from loewner.service.workers.process import WorkerProcess

log = logging.getLogger("loewner")

_CONNECT_SECONDS = 5  # a live scheduler answers far sooner, and a wrong address should fail quickly
_PATIENCE_SECONDS = 30  # with no scheduler or no workers, before waiting jobs are given up


class Cluster:
    """Dask's client runs in a thread of its own, so that no caller waits on the network."""

    def __init__(self, address: str, deadline: float) -> None:
        self._address, self._deadline = address, deadline
        self._client: Any = None
        self._open: set[JobFuture] = set()
        self._closed = False
        dask.config.set({"distributed.admin.large-graph-warning-threshold": "1TB"})  # a sweep travels in its task
        ready: Future[None] = Future()
        self._thread = threading.Thread(target=lambda: asyncio.run(self._live(ready)), daemon=True)
        self._thread.start()
        ready.result()

    def submit(self, job: Job) -> Future[Reply]:
        future = JobFuture()
        if self._closed:
            future.resolve(worker_lost())
            return future
        self._open.add(future)
        future.add_done_callback(self._open.discard)
        task = asyncio.run_coroutine_threadsafe(self._run(job, future), self._loop)
        future.add_done_callback(lambda _: task.cancel())
        return future

    def close(self) -> None:
        self._closed = True
        self._give_up(worker_lost())
        self._loop.call_soon_threadsafe(self._closing.set)
        self._thread.join()

    async def _live(self, ready: Future[None]) -> None:
        self._loop, self._closing = asyncio.get_running_loop(), asyncio.Event()
        try:
            await self._connect()
        except Exception as error:
            ready.set_exception(error)
            return
        ready.set_result(None)
        watch = asyncio.create_task(self._watch())
        await self._closing.wait()
        watch.cancel()
        await self._client.close()

    async def _connect(self) -> None:
        try:
            client = await Client(self._address, asynchronous=True, timeout=_CONNECT_SECONDS, set_as_default=False)
        except Exception:
            raise StartupError(
                f"No Dask scheduler answers at {self._address}. Start one with 'dask scheduler', and give the "
                "address that it prints, such as tcp://127.0.0.1:8786."
            ) from None
        try:
            await client.register_plugin(_Processes())
        except Exception:
            await client.close()
            raise StartupError(
                f"The Dask cluster at {self._address} cannot load loewner. Install the same version, with its dask "
                "extra, on the scheduler and on every worker."
            ) from None
        self._client = client

    async def _watch(self) -> None:
        """Dask would hold a job for ever on an empty cluster, and gives up on a scheduler that is slow to return."""
        seen = time.monotonic()
        while True:
            await asyncio.sleep(1)
            with suppress(Exception):
                if self._client.status == "closed":
                    await self._connect()
                async with asyncio.timeout(_CONNECT_SECONDS):
                    if await self._client.nthreads():
                        await self._client.register_plugin(_Processes())  # a restarted scheduler has forgotten it
                        seen = time.monotonic()
            if time.monotonic() - seen > min(_PATIENCE_SECONDS, self._deadline):
                self._give_up(problem("worker_lost", "The cluster has no workers just now. Try again later."))

    def _give_up(self, reply: Reply) -> None:
        for future in self._open.copy():
            future.resolve(reply)

    async def _run(self, job: Job, future: JobFuture) -> None:
        try:
            # Releasing Dask's future, on the way out, is what cancels the task.
            remote = self._client.submit(_run_on_worker, job, self._deadline, pure=False)
            try:
                future.resolve(await remote)
            finally:
                remote.release()
        except Exception as error:
            log.warning("the cluster lost a job: %s", type(error).__name__)
        finally:
            future.resolve(worker_lost())


class _Processes(WorkerPlugin):
    """On each Dask worker, present or future: a ready process for each of its threads."""

    name = "loewner"
    idempotent = True

    async def setup(self, worker: Any) -> None:
        multiprocessing.current_process().daemon = False  # Dask's default, under which it may have no children
        self.idle: SimpleQueue[WorkerProcess] = SimpleQueue()
        self.closed = False
        processes = [WorkerProcess() for _ in range(worker.state.nthreads)]
        await asyncio.gather(*(asyncio.to_thread(process.start) for process in processes))
        for process in processes:
            self.idle.put(process)

    def teardown(self, worker: Any) -> None:
        self.closed = True
        while not self.idle.empty():
            self.idle.get().stop()


def _run_on_worker(job: Job, seconds: float) -> Reply:
    worker: Any = get_worker()
    task, processes = worker.state.tasks[worker.get_current_task()], worker.plugins[_Processes.name]
    process: WorkerProcess = processes.idle.get()
    try:
        reply = process.run(job, seconds, lambda: task.state == "cancelled" or processes.closed)
        return worker_lost() if processes.closed else reply
    finally:
        if not processes.closed:
            process.start()  # replace a lost one now
        processes.idle.put(process)
