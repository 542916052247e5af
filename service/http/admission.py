"""Bounds on the jobs and the bytes that the service holds at once. Only the event loop touches them."""

from collections.abc import Iterator
from contextlib import contextmanager

from loewner.core.errors import InputError
from loewner.service.settings import Settings


def overloaded(why: str) -> InputError:
    return InputError("overloaded", f"The service is busy: {why}. Try again after the seconds in Retry-After.")


class Admission:
    def __init__(self, settings: Settings) -> None:
        self.most_jobs = settings.workers + settings.max_queued_jobs
        self.most_bytes = settings.max_held_bytes
        self.jobs = 0
        self.bytes = 0

    def check_queue(self) -> None:
        if self.jobs >= self.most_jobs:
            raise overloaded("its queue is full")

    @contextmanager
    def place(self) -> Iterator[None]:
        """Taken once the body has arrived, so that a slow upload keeps nobody out of the queue."""
        self.check_queue()
        self.jobs += 1
        try:
            yield
        finally:
            self.jobs -= 1


class Share:
    """The bytes that one request holds: its body as it arrives, then its answer until that has been sent."""

    def __init__(self, admission: Admission) -> None:
        self._all = admission
        self.bytes = 0

    def check(self, size: int) -> None:
        others = self._all.bytes - self.bytes
        if others and others + size > self._all.most_bytes:  # alone, any body within its own limit gets in
            raise overloaded("it holds as much data as it may")

    def hold(self, size: int) -> None:
        self._all.bytes += size - self.bytes
        self.bytes = size
