"""What the numerics tell a caller: refusals, and notices that go with an answer."""

from dataclasses import dataclass
from typing import Any

from loewner.core.codes import ErrorCode, WarningCode


@dataclass(frozen=True)
class Notice:
    """Something dropped, merged, assumed or doubtful. `code` is stable; `message` is for people."""

    code: WarningCode
    message: str


class InputError(ValueError):
    """Input that cannot be used. The message gives the cause and what to try.

    `field` is the request field or option at fault, dotted when nested. `details` holds plain JSON
    values that help a program put it right, such as the columns found in a file.
    """

    def __init__(self, code: ErrorCode, message: str, field: str = "", details: dict[str, Any] | None = None) -> None:
        super().__init__(code, message, field, details)
        self.code: ErrorCode = code
        self.message = message
        self.field = field
        self.details = details or {}

    def __str__(self) -> str:
        return self.message


class LimitError(InputError):
    """Input that is well formed, but beyond a stated limit."""

    def __init__(self, message: str, field: str = "") -> None:
        super().__init__("limit_exceeded", message, field)
        self.args = (message, field)
