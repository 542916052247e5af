"""What the client raises."""

from typing import Any, Self


class LoewnerError(Exception):
    """The base of the client's errors. `problem` is the service's RFC 9457 document, or one like it."""

    def __init__(self, problem: dict[str, Any]) -> None:
        super().__init__(problem)
        self.problem = problem
        self.code: str = problem["code"]
        """Stable, for programs."""
        self.detail: str = problem["detail"]
        """The cause, and what to try."""
        self.status: int | None = problem.get("status")
        """The HTTP status, or None if the error did not come from the service."""

    def __str__(self) -> str:
        return self.detail

    @classmethod
    def _of(cls, code: str, detail: str) -> Self:
        return cls({"code": code, "detail": detail})


class InputError(LoewnerError, ValueError):
    """The data, the model or an option cannot be used. Trying again will not help."""


class ServiceError(LoewnerError):
    """The service could not be reached, refused the key, stayed overloaded, or did not finish the job."""
