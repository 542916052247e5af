"""Every error as application/problem+json, with one table from codes to statuses."""

from http import HTTPStatus

from loewner.core.errors import InputError
from loewner.schemas.base import FieldError, Problem
from loewner.schemas.parsing import FieldErrors
from loewner.service.messages import Reply

MEDIA_TYPE = "application/problem+json"

# Any other code is bad input: 422.
_STATUSES = {
    "invalid_json": 400,
    "invalid_form": 400,
    "unauthorized": 401,
    "not_found": 404,
    "method_not_allowed": 405,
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
    body = Problem(status=status, title=status.phrase, detail=detail, code=code, errors=errors, details=details)
    return Reply(status.value, MEDIA_TYPE, body.model_dump_json().encode(), headers)
