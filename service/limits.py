"""GET /v1/limits."""

from types import ModuleType

from loewner.core import limits, passivity
from loewner.core.systems import time_responses
from loewner.formats import exporting
from loewner.formats.reading import limits as file_limits
from loewner.schemas.base import Answer
from loewner.service import intake
from loewner.service.settings import Settings


class Limits(Answer):
    """A request beyond any of these is refused at once. docs/api.md gives the formula of each cost."""

    max_body_bytes: int
    max_transfer_seconds: float
    """To send a body, and again to take its answer."""
    deadline_seconds: float
    """For a job, once a worker has it."""
    max_wait_seconds: float
    """A job with no answer after this and its deadline together is given up."""
    max_queued_jobs: int
    """Of all callers together, besides those that are running."""
    max_held_bytes: int
    """In the bodies and answers of all callers together."""
    jobs: dict[str, int | float]
    """On the size and cost of the numerical work."""
    files: dict[str, int | float]
    """On uploads."""


def current_limits(settings: Settings) -> Limits:
    jobs = _stated(limits, passivity, time_responses, exporting)
    return Limits(
        warnings=[],
        max_body_bytes=settings.max_body_bytes,
        max_transfer_seconds=settings.max_transfer_seconds,
        deadline_seconds=settings.deadline_seconds,
        max_wait_seconds=settings.max_wait_seconds,
        max_queued_jobs=settings.max_queued_jobs,
        max_held_bytes=settings.max_held_bytes,
        jobs=jobs,
        files={name: limit for name, limit in _stated(file_limits, intake).items() if name not in jobs},
    )


def _stated(*modules: ModuleType) -> dict[str, int | float]:
    return {name.lower(): x for module in modules for name, x in vars(module).items() if name.startswith("MAX_")}
