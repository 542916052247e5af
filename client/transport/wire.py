"""From Python values to a job, and from its reply to an answer or an error."""

import json
from collections.abc import Callable, Mapping
from dataclasses import asdict, is_dataclass
from typing import Any, TypeAlias

from loewner.client.errors import InputError, ServiceError
from loewner.service.messages import Job, Reply

Json: TypeAlias = dict[str, Any]
Send: TypeAlias = Callable[[Job], Reply]

_BAD_INPUT = (400, 413, 415, 422)


def given(options: Mapping[str, Any]) -> Json:
    return {name: value for name, value in options.items() if value is not None}


def json_job(route: str, request: Mapping[str, Any]) -> Job:
    return Job(route, _text(given(request)).encode())


def file_job(route: str, content: bytes, filename: str, options: Mapping[str, Any]) -> Job:
    fields = {name: x if isinstance(x, str) else _text(x) for name, x in given(options).items()}
    return Job(f"files/{route}", content, _unicode(filename), {name: _unicode(x) for name, x in fields.items()})


def _unicode(text: str) -> str:
    """A name from a disk or a shell may hold bytes that are no characters."""
    return text.encode(errors="replace").decode()


def _text(value: Any) -> str:
    # NaN goes out as it is, so that the service's refusal names its place.
    return json.dumps(value, default=_plain, separators=(",", ":"))


def _plain(x: Any) -> Any:
    if isinstance(x, Mapping):
        return dict(x)
    if isinstance(x, range):
        return list(x)
    if hasattr(x, "to_document"):
        return x.to_document()
    if hasattr(x, "document"):
        raise InputError._of("invalid_model", "This is a whole answer. Pass its model, as in fit.model.")
    if is_dataclass(x) and not isinstance(x, type):
        return asdict(x)
    if isinstance(x, complex):
        return [x.real, x.imag]
    if hasattr(x, "__array__"):
        import numpy as np

        array = np.asanyarray(x)  # a masked entry becomes null, and is refused
        if array.dtype.kind == "c":
            return {"re": array.real, "im": array.imag}
        return (array.astype(float) if array.dtype.kind == "f" else array).tolist()
    raise InputError._of("invalid_request", f"A {type(x).__name__} cannot be sent. Use numbers, lists or arrays.")


def checked(reply: Reply) -> Reply:
    """The reply, unless it is an error."""
    if reply.status == 200:
        return reply
    problem = _object(reply.body)
    if isinstance(problem.get("code"), str) and isinstance(problem.get("detail"), str):
        raise (InputError if reply.status in _BAD_INPUT else ServiceError)(problem)
    if reply.status == 413:
        detail = "A proxy in front of the service refused the body as too large. Use fewer samples, or raise its limit."
        raise InputError({"status": 413, "code": "body_too_large", "detail": detail})
    raise foreign(reply)


def answer_of(reply: Reply) -> Json:
    answer = _object(checked(reply).body)
    if "warnings" not in answer:
        raise foreign(reply)
    return answer


def exported(reply: Reply) -> tuple[str, list[Json]]:
    """An export's file name and warnings."""
    headers = {name.lower(): value for name, value in checked(reply).headers.items()}
    try:
        filename = headers["content-disposition"].split('"')[1]
        return filename.replace("\\", "/").rpartition("/")[2], json.loads(headers["loewner-warnings"])
    except (LookupError, ValueError):
        raise foreign(reply) from None


def foreign(reply: Reply) -> ServiceError:
    detail = f"The reply, with status {reply.status}, is not the Loewner service's. Check the URL and any proxy."
    return ServiceError({"status": reply.status, "code": "unexpected_reply", "detail": detail})


def _object(body: bytes) -> Json:
    try:
        found = json.loads(body)
    except (ValueError, RecursionError):
        return {}
    return found if isinstance(found, dict) else {}


def model_in(saved: Any) -> Any:
    """The model document of a saved answer or request, or the document itself."""
    return saved["model"] if isinstance(saved, dict) and "model" in saved else saved
