"""From an HTTP request to a job, within the limits on its size."""

from collections.abc import AsyncGenerator
from contextlib import aclosing

from starlette.datastructures import FormData, UploadFile
from starlette.formparsers import FormParser, MultiPartException, MultiPartParser
from starlette.requests import Request

from loewner.core.errors import InputError, LimitError
from loewner.schemas.base import QUOTED_NAME
from loewner.service.http.admission import Share
from loewner.service.messages import Job

MAX_FORM_FIELDS = 40  # about twice the options of any route
MAX_OPTION_BYTES = 10 * 2**20  # all of a form's fields but the file
MAX_URLENCODED_BYTES = 2**20  # decoding one holds up every other request
_MOST_FILES = 4  # more than one, so that an option given as a file gets its own message
_NAME_CHARACTERS = 255  # the longest file name on common disks

_MULTIPART, _URLENCODED = "multipart/form-data", "application/x-www-form-urlencoded"
_CURL = "curl -F file=@dut.s2p URL"
_HOW = f"Put the file in the form field named file, as in: {_CURL}"

Chunks = AsyncGenerator[bytes, None]


async def take_in(request: Request, route: str, takes_file: bool, most_bytes: int, share: Share) -> Job:
    if request.scope["query_string"]:
        raise InputError("invalid_request", "Options go in the body or in form fields, not in the URL. Move them.")
    if request.headers.get("content-encoding", "identity").lower() != "identity":
        raise InputError("unsupported_media_type", "Compressed bodies are not read. Leave the body uncompressed.")
    media_type = request.headers.get("content-type", "").partition(";")[0].strip().lower()
    if takes_file and media_type not in (_MULTIPART, _URLENCODED):
        raise InputError("unsupported_media_type", f"This route takes a multipart form. {_HOW}")
    if not takes_file and media_type == _MULTIPART:
        message = "This route takes JSON, as in: curl -d @request.json URL. Instrument files go to /v1/files/fit."
        raise InputError("unsupported_media_type", message)

    cure = "Use fewer samples or digits."
    if takes_file and media_type == _URLENCODED and most_bytes > MAX_URLENCODED_BYTES:
        most_bytes, cure = MAX_URLENCODED_BYTES, f"Use a multipart form, as in: {_CURL}"
    async with aclosing(_limited(request, most_bytes, cure, share)) as chunks:
        if not takes_file:  # any content type is read as JSON: curl -d calls it a form
            return Job(route, b"".join([chunk async for chunk in chunks]))
        form = await _form(request, chunks, media_type, most_bytes)
    try:
        return _upload(form, route)
    finally:
        await form.close()


async def _limited(request: Request, most: int, cure: str, share: Share) -> Chunks:
    def check(size: int) -> None:
        if size > most:
            raise InputError("body_too_large", f"The body is over the limit of {most:,} bytes. {cure}")
        share.check(size)

    if (declared := request.headers.get("content-length", "")).isdecimal():
        check(int(declared))
    async for chunk in request.stream():
        check(share.bytes + len(chunk))
        share.hold(share.bytes + len(chunk))
        yield chunk


async def _form(request: Request, chunks: Chunks, media_type: str, most_bytes: int) -> FormData:
    headers, limits = request.headers, {"max_fields": MAX_FORM_FIELDS, "max_part_size": most_bytes}
    try:
        if media_type == _URLENCODED:
            return await FormParser(headers, chunks, **limits).parse()
        parser = MultiPartParser(headers, chunks, max_files=_MOST_FILES, **limits)
        parser.spool_max_size = most_bytes  # measurements are never written to disk
        return await parser.parse()
    except InputError:
        raise
    except (MultiPartException, ValueError, LookupError):
        raise InputError("invalid_form", f"The body is not a valid form, or has too many fields. {_HOW}") from None


def _upload(form: FormData, route: str) -> Job:
    names = [name for name, _ in form.multi_items()]
    if twice := next((name for name in names if names.count(name) > 1), None):
        raise InputError("invalid_request", "This field is given twice. Give it once.", twice[:QUOTED_NAME])
    file = form.get("file")
    fields = {name: value for name, value in form.items() if name != "file"}
    texts = {name: value for name, value in fields.items() if isinstance(value, str)}
    if file is None or len(texts) < len(fields):
        raise InputError("file_required", _HOW, "file")
    if sum(map(len, texts.values())) > MAX_OPTION_BYTES:
        raise LimitError(f"The options are over the limit of {MAX_OPTION_BYTES:,} bytes. List fewer points in them.")
    if isinstance(file, UploadFile):
        return Job(route, file.file.read(), (file.filename or "")[-_NAME_CHARACTERS:], texts)
    if "\n" not in file and "\r" not in file:
        raise InputError("file_required", f"The field file holds a name, not a file: mind the @. {_HOW}", "file")
    return Job(route, file.encode(errors="replace"), "", texts)
