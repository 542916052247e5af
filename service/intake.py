"""From an HTTP request to a job, within the limit on its size."""

from starlette.datastructures import UploadFile
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.types import Message

from loewner.core.errors import InputError
from loewner.service.messages import Job

_FORMS = ("multipart/form-data", "application/x-www-form-urlencoded")
_HOW = "Send the file in the form field named file, as in: curl -F file=@dut.s2p URL"


async def take_in(request: Request, route: str, takes_file: bool, most_bytes: int) -> Job:
    if request.headers.get("content-encoding", "identity").lower() != "identity":
        raise InputError("unsupported_media_type", "Compressed bodies are not read. Send the body as it is.")
    media_type = request.headers.get("content-type", "").partition(";")[0].strip().lower()
    request = _limited(request, most_bytes)
    if takes_file:
        if media_type not in _FORMS:
            raise InputError("unsupported_media_type", f"This route takes a multipart form. {_HOW}")
        return await _upload(request, route, most_bytes)
    if media_type == _FORMS[0]:
        message = "This route takes JSON, as in: curl -d @request.json URL. Instrument files go to /v1/files/fit."
        raise InputError("unsupported_media_type", message)
    # Any other content type is read as JSON: curl -d calls it a form.
    return Job(route, await request.body())


def _limited(request: Request, most: int) -> Request:
    too_large = InputError(
        "body_too_large", f"The body is over the limit of {most:,} bytes. Send fewer samples or digits."
    )
    declared, received = request.headers.get("content-length", ""), 0
    if declared.isdecimal() and int(declared) > most:
        raise too_large

    async def receive() -> Message:
        nonlocal received
        message = await request.receive()
        received += len(message.get("body", b""))
        if received > most:
            raise too_large
        return message

    return Request(request.scope, receive)


async def _upload(request: Request, route: str, most_bytes: int) -> Job:
    try:
        async with request.form(max_files=4, max_fields=40, max_part_size=most_bytes) as form:
            names = [name for name, _ in form.multi_items()]
            if twice := next((name for name in names if names.count(name) > 1), None):
                raise InputError("invalid_request", "This field is given twice. Send one per request.", twice[:60])
            file = form.get("file")
            fields = {name: value for name, value in form.items() if name != "file"}
            texts = {name: value for name, value in fields.items() if isinstance(value, str)}
            if file is None or len(texts) < len(fields):
                raise InputError("file_required", _HOW, "file")
            if isinstance(file, UploadFile):
                return Job(route, await file.read(), (file.filename or "")[-255:], texts)
            if "\n" not in file and "\r" not in file:
                raise InputError(
                    "file_required", f"The field file holds a name, not a file: mind the @. {_HOW}", "file"
                )
            return Job(route, file.encode(errors="replace"), "", texts)
    except InputError:
        raise
    except (HTTPException, ValueError, LookupError):
        raise InputError("invalid_form", f"The body is not a valid form, or has too many fields. {_HOW}") from None
