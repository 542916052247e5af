"""The future that a submitted job gets."""

import threading
from concurrent.futures import Future

from loewner.service.messages import Reply


class JobFuture(Future[Reply]):
    """It never counts as running, since a running future cannot be cancelled. The first outcome stands."""

    def __init__(self) -> None:
        super().__init__()
        self._claim = threading.Lock()

    def resolve(self, reply: Reply) -> None:
        if self._claim.acquire(blocking=False) and self.set_running_or_notify_cancel():
            self.set_result(reply)

    def cancel(self) -> bool:
        if self._claim.acquire(blocking=False):
            super().cancel()
            self.set_running_or_notify_cancel()  # wakes wait() and as_completed()
        return self.cancelled()
