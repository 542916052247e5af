"""From the bytes or form fields of a request to a checked one, or to a refusal that names the field."""

import difflib
import json
from collections.abc import Mapping
from types import UnionType
from typing import Annotated, Any, TypeVar, Union, get_args, get_origin

import jiter
from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from loewner.core.codes import ErrorCode
from loewner.core.errors import InputError, LimitError
from loewner.core.limits import MAX_JSON_NUMBERS, MAX_MAGNITUDE, MAX_VALUES
from loewner.schemas.base import QUOTED_NAME, FieldError

M = TypeVar("M", bound=BaseModel)

_MOST_ERRORS, _MOST_IN_DETAIL = 10, 3  # a long list with one mistake has an error for every item
_MOST_KEYS = 500  # a whole fit answer has fewer outside its modes
_MOST_QUOTED = 160  # characters of a parser's complaint, which may hold the caller's text
_PATH_BYTES = 300  # a shorter body that ends in .json is taken for a file's name
_NUMBERS_PER_OBJECT = 10  # an object costs about as much to parse as this many numbers
_FEWER = "Use fewer samples or entries."
_CODES: dict[str, ErrorCode] = {"unsupported_version": "unsupported_version", "too_long": "limit_exceeded"}


class FieldErrors(InputError):
    """A request with several fields at fault."""

    def __init__(self, code: ErrorCode, errors: list[FieldError]) -> None:
        shown = [f"{'.'.join(map(str, error.loc)) or 'The request'}: {error.msg}" for error in errors[:_MOST_IN_DETAIL]]
        super().__init__(code, " ".join(shown) + (" There are more in errors." if errors[len(shown) :] else ""))
        self.errors = errors


def parse_json(schema: type[M], body: bytes) -> M:
    _check_size(body)
    try:
        if (encoding := json.detect_encoding(body)) != "utf-8":  # as PowerShell writes
            body = body.decode(encoding).encode()
        data = jiter.from_json(body, catch_duplicate_keys=True)
    except ValueError as error:
        raise InputError("invalid_json", _not_json(body, error)) from None
    return validate(schema, data)


def _check_size(body: bytes) -> None:
    """Counting is far cheaper than parsing, which makes an object of every item."""
    if max(body.count(b","), body.count(b"[")) > MAX_JSON_NUMBERS:
        raise LimitError(f"The body holds more than the limit of {MAX_JSON_NUMBERS:,} numbers. {_FEWER}")
    if body.count(b"{") > MAX_JSON_NUMBERS // _NUMBERS_PER_OBJECT:
        raise LimitError('The body holds too many objects. Write flat lists, as in {"re": [...], "im": [...]}.')
    # An array lies between two quotes, and one that is too long cannot slip between these probes.
    end = 0
    for probe in range(MAX_VALUES, len(body), MAX_VALUES):
        if probe > end:
            start, end = body.rfind(b'"', 0, probe) + 1, body.find(b'"', probe)
            end = len(body) if end < 0 else end
            if body.count(b",", start, end) > MAX_VALUES:
                most = f"{MAX_VALUES:,} values (samples × outputs × inputs)"
                raise LimitError(f"An array holds more than the limit of {most}. {_FEWER}")


def _not_json(body: bytes, error: ValueError) -> str:
    if not body.strip():
        return "The body is empty. Post JSON, as in: curl -d @request.json URL"
    hint = "Post one JSON object; instrument files go to /v1/files/fit."
    if len(body) < _PATH_BYTES and body.strip().lower().endswith(b".json"):
        hint = "To post a file's content with curl, put @ before its name."
    cause = "it is not valid UTF-8 or UTF-16" if isinstance(error, UnicodeError) else str(error)[:_MOST_QUOTED]
    return f"The body is not valid JSON: {cause}. {hint}"


def parse_form(schema: type[M], fields: Mapping[str, str]) -> M:
    """An empty field counts as not given. One that takes a list or an object holds it as JSON."""
    given = {name: text.strip() for name, text in fields.items()}
    texts = {name for name, field in schema.model_fields.items() if _takes_text(field.annotation)}
    return validate(schema, {k: v if k in texts else _literal(v) for k, v in given.items() if v})


def _takes_text(kind: Any) -> bool:
    return kind is str or (get_origin(kind) in (Annotated, Union, UnionType) and any(map(_takes_text, get_args(kind))))


def _literal(text: str) -> Any:
    if text.lower() in ("true", "false"):
        return text.lower() == "true"
    try:
        return jiter.from_json(text.encode(errors="replace"))
    except ValueError:
        try:
            return float(text)  # such as .5, which JSON forbids
        except ValueError:
            return text


def validate(schema: type[M], data: Any) -> M:
    if _keys(data, depth=3) > _MOST_KEYS:
        raise InputError("invalid_request", "The request has hundreds of unknown fields. See /docs for the known ones.")
    try:
        return schema.model_validate(data)
    except ValidationError as failure:
        found = failure.errors(include_url=False, include_input=False)[:_MOST_ERRORS]
        code = _CODES.get(found[0]["type"], "invalid_request")
        if found[0].get("ctx", {}).get("max_length") == 2:  # a malformed pair, not a limit
            code = "invalid_request"
        raise FieldErrors(code, [_explained(schema, error) for error in found]) from None


def _keys(data: Any, depth: int) -> int:
    if not isinstance(data, dict) or not depth:
        return 0
    return len(data) if len(data) > _MOST_KEYS else len(data) + sum(_keys(x, depth - 1) for x in data.values())


def _explained(schema: type[BaseModel], error: ErrorDetails) -> FieldError:
    loc = [p if isinstance(p, int) else p[:QUOTED_NAME] for p in error["loc"] if not str(p).startswith("<")]
    kind, context, message = error["type"], error.get("ctx", {}), error["msg"].rstrip(".") + "."
    if kind == "extra_forbidden":
        known = list(schema.model_fields) if len(loc) == 1 else []
        close = difflib.get_close_matches(str(loc[-1]).lower(), known, 1) if loc else []
        cure = (
            f"Did you mean {close[0]}?" if close else f"The fields are {', '.join(known)}." if known else "Remove it."
        )
        message = f"Unknown field. {cure}"
    elif kind == "missing":
        field = schema.model_fields.get(str(loc[0])) if len(loc) == 1 else None
        message = f"This field is required. {field.description if field and field.description else 'Add it.'}"
    elif kind == "finite_number":
        message = "NaN and infinity are not measurements. Leave that sample out."
    elif kind == "float_type":
        message = "Write a plain number with a decimal point, not text, true, false or null."
    elif kind == "model_type":
        message = "Write a JSON object, in braces. See /docs for an example."
    elif kind == "too_long" and context["max_length"] > 2:
        message = f"The limit is {context['max_length']:,} items. Use fewer."
    elif abs(context.get("le", context.get("ge", 0))) >= MAX_MAGNITUDE:
        message = f"Numbers may be up to {abs(context.get('le') or context['ge']):g} in size. Rescale them."
    return FieldError(loc=loc, msg=message)
