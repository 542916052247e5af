"""Every error as application/problem+json, with one table from codes to statuses."""

import logging
import traceback
from http import HTTPStatus

from loewner.core.errors import InputError
from loewner.schemas.base import FieldError, Problem
from loewner.schemas.parsing import FieldErrors
from loewner.service.messages import Reply

log = logging.getLogger("loewner")

MEDIA_TYPE = "application/problem+json"
_RETRY_SECONDS = 1

# Any other code is bad input: 422.
_STATUSES = {
    "invalid_json": 400,
    "invalid_form": 400,
    "unauthorized": 401,
    "not_found": 404,
    "method_not_allowed": 405,
    "upload_too_slow": 408,
    "body_too_large": 413,
    "unsupported_media_type": 415,
    "unsupported_format": 415,
    "internal_error": 500,
    "overloaded": 503,
    "worker_lost": 503,
    "deadline_exceeded": 504,
}


def problem(code: str, detail: str, headers: dict[str, str] | None = None) -> Reply:
    return _reply(code, detail, [], {}, headers or {})


def worker_lost() -> Reply:
    message = "The worker stopped before it answered. Try again. If this recurs, the job may need more memory."
    return problem("worker_lost", message)


def internal_error(error: BaseException) -> Reply:
    """Logs where it happened, but not the exception's text, which may quote a caller's data."""
    log.error("unexpected %s at\n%s", type(error).__name__, "".join(traceback.format_tb(error.__traceback__)).rstrip())
    return problem("internal_error", "A fault in the service stopped this request. Please report it, with the input.")


def refusal(error: InputError) -> Reply:
    if isinstance(error, FieldErrors):
        return _reply(error.code, error.message, error.errors, {}, {})
    errors = [FieldError(loc=[*error.field.split(".")], msg=error.message)] if error.field else []
    named = error.field in ("", "file") or error.message.startswith(error.field)
    detail = error.message if named else f"{error.field}: {error.message}"
    return _reply(error.code, detail, errors, error.details, {})


def _reply(
    code: str, detail: str, errors: list[FieldError], details: dict[str, object], headers: dict[str, str]
) -> Reply:
    status = HTTPStatus(_STATUSES.get(code, 422))
    if status == HTTPStatus.SERVICE_UNAVAILABLE:
        headers = {"Retry-After": str(_RETRY_SECONDS), **headers}
    body = Problem(status=status, title=status.phrase, detail=detail, code=code, errors=errors, details=details)
    return Reply(status.value, MEDIA_TYPE, body.model_dump_json().encode(), headers)
