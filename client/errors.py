"""What the client raises."""

from typing import TYPE_CHECKING, Any, Self

if TYPE_CHECKING:
    from loewner.core.codes import ClientError, ErrorCode


class LoewnerError(Exception):
    """The base of the client's errors. `problem` is the service's RFC 9457 document, or one like it.

    `code` is stable, for programs. `detail` gives the cause and what to try. `status` is the HTTP status, or None if
    the error did not come from the service.
    """

    def __init__(self, problem: dict[str, Any]) -> None:
        super().__init__(problem)
        self.problem = problem
        self.code: str = problem["code"]
        self.detail: str = problem["detail"]
        self.status: int | None = problem.get("status")

    def __str__(self) -> str:
        return self.detail

    @classmethod
    def _of(cls, code: "ErrorCode | ClientError", detail: str) -> Self:
        return cls({"code": code, "detail": detail})


class InputError(LoewnerError, ValueError):
    """The data, the model or an option cannot be used. Trying again will not help."""


class ServiceError(LoewnerError):
    """The service could not be reached, refused the key, stayed overloaded, or did not finish the job."""
