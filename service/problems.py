"""Every error as application/problem+json."""

import logging
from http import HTTPStatus
from typing import Any

from loewner.core.codes import BAD_INPUT, ErrorCode, rows
from loewner.core.errors import InputError
from loewner.schemas.base import FieldError, Problem
from loewner.schemas.parsing import FieldErrors
from loewner.service.messages import Reply

log = logging.getLogger("loewner")

MEDIA_TYPE = "application/problem+json"
_RETRY_SECONDS = 1  # most jobs take less, so a place is soon free
_STATUSES = {code: status for code, (_, status) in rows(ErrorCode).items()}


def problem(code: ErrorCode, detail: str, headers: dict[str, str] | None = None, **more: Any) -> Reply:
    """`more` is the document's `errors` and `details`."""
    status = HTTPStatus(_STATUSES.get(code, BAD_INPUT))
    retry = {"Retry-After": str(_RETRY_SECONDS)} if status == HTTPStatus.SERVICE_UNAVAILABLE else {}
    body = Problem(status=status, title=status.phrase, detail=detail, code=code, **more)
    return Reply(status.value, MEDIA_TYPE, body.model_dump_json().encode(), retry | (headers or {}))


def worker_lost() -> Reply:
    message = "The worker stopped before it answered. Try again, and if it recurs give the workers more memory."
    return problem("worker_lost", message)


def internal_error(error: BaseException) -> Reply:
    log.error("a fault in Loewner", exc_info=error)
    message = "This is a fault in Loewner, and not in the data. Please report it, with the input and the log."
    return problem("internal_error", message)


def refusal(error: InputError) -> Reply:
    if isinstance(error, FieldErrors):
        return problem(error.code, error.message, errors=error.errors)
    loc = [int(part) if part.isdecimal() else part for part in error.field.split(".")]
    errors = [FieldError(loc=loc, msg=error.message)] if error.field else []
    named = error.field in ("", "file") or error.message.startswith(error.field)
    detail = error.message if named else f"{error.field}: {error.message}"
    return problem(error.code, detail, errors=errors, details=error.details)
