"""GET /v1/limits."""

from types import ModuleType

from loewner.core import limits, passivity, transient
from loewner.formats import exporting
from loewner.formats.reading import limits as file_limits
from loewner.schemas.base import Answer
from loewner.service.settings import Settings


class Limits(Answer):
    """A request beyond any of these is refused at once. docs/api.md gives the formula of each cost."""

    max_body_bytes: int
    deadline_seconds: float
    jobs: dict[str, int | float]
    """On the size and cost of the numerical work."""
    files: dict[str, int | float]
    """On uploads."""


def current_limits(settings: Settings) -> Limits:
    jobs = _stated(limits, passivity, transient, exporting)
    return Limits(
        warnings=[],
        max_body_bytes=settings.max_body_bytes,
        deadline_seconds=settings.deadline_seconds,
        jobs=jobs,
        files={name: limit for name, limit in _stated(file_limits).items() if name not in jobs},
    )


def _stated(*modules: ModuleType) -> dict[str, int | float]:
    return {name.lower(): x for module in modules for name, x in vars(module).items() if name.startswith("MAX_")}
