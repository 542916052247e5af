"""Where a command's jobs run: in this process, in a pool, on a cluster or on a service."""

import logging
from collections.abc import Iterator
from contextlib import closing, contextmanager

from loewner.client.cli.terminal import misuse
from loewner.client.errors import InputError, ServiceError
from loewner.client.transport.local import Local
from loewner.client.transport.wire import Send

_AT_ONCE_ON_A_SERVICE = 4  # the most workers that a service has by default
_AT_ONCE_ON_A_CLUSTER = 64  # enough to keep a rack busy, and few enough to hold their files in memory


@contextmanager
def open_sender(
    files: int, url: str | None, jobs: int | None = None, scheduler: str | None = None
) -> Iterator[tuple[Send, int]]:
    """Yields a function that runs a job, and how many files to have in hand at once."""
    logging.getLogger("loewner").setLevel(logging.ERROR)  # anything less is told in the file's own message
    if url is not None:
        from loewner.client.transport.remote import Remote

        if scheduler:
            misuse("--scheduler", "with --url, the service runs the jobs. Give one or the other.")
        try:
            remote = Remote(url)
        except InputError as error:
            misuse("--url", error.detail)
        with closing(remote):
            yield remote.send, jobs or _AT_ONCE_ON_A_SERVICE
    elif not scheduler and (files == 1 or jobs == 1):
        yield Local().send, 1
    else:
        with _pool(files, jobs, scheduler) as sender:
            yield sender


@contextmanager
def _pool(files: int, jobs: int | None, scheduler: str | None) -> Iterator[tuple[Send, int]]:
    from loewner.service.settings import StartupError, WorkerSettings, load_settings
    from loewner.service.workers.pool import open_workers

    try:
        settings = load_settings(WorkerSettings, scheduler=scheduler, workers=1 if scheduler else jobs)
        size = min(settings.workers, files)
        # Twice the pool's size keeps its workers busy while results are saved.
        at_once = (jobs or _AT_ONCE_ON_A_CLUSTER) if settings.scheduler else 2 * size
        with open_workers(settings.model_copy(update={"workers": size})) as workers:
            yield lambda job: workers.submit(job).result(), at_once
    except StartupError as error:
        raise ServiceError._of("no_workers", " ".join(str(error).splitlines())) from None
