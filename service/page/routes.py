"""GET / and its assets. They hold no data, so they need no key."""

import gzip
from functools import lru_cache
from hashlib import sha256
from pathlib import PurePath

from fastapi import FastAPI, HTTPException, Request, Response

from loewner.service.page.assets import STATIC, plotly_script
from loewner.service.page.examples import EXAMPLES

# plotly styles its figures inline, and saves one as a picture through a blob.
_POLICY = (
    "default-src 'none'; script-src 'self'; connect-src 'self'; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data: blob:; base-uri 'none'; form-action 'none'; frame-ancestors 'self'"
)
_FILES_KEPT, _GZIP_LEVEL = 64, 4  # all of the page's files; higher levels make plotly slower and hardly smaller
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}


def add_page(app: FastAPI) -> None:
    sources = {path.name: path.read_bytes for path in STATIC.iterdir() if path.suffix in _TYPES}
    index = sources.pop("index.html")

    # Plain functions run in a thread, so reading and compressing do not hold up other requests.
    def page(request: Request) -> Response:
        return _served(request, "index.html", index())

    def asset(request: Request, name: str) -> Response:
        if name == "plotly.min.js":
            return _served(request, name, plotly_script(), "public, max-age=86400")
        if name in EXAMPLES:
            return _served(request, name, EXAMPLES[name]().encode())
        if name in sources:
            return _served(request, name, sources[name]())
        raise HTTPException(404)

    app.add_api_route("/", page, methods=["GET", "HEAD"], include_in_schema=False)
    app.add_api_route("/page/{name}", asset, methods=["GET", "HEAD"], include_in_schema=False)


def _served(request: Request, name: str, content: bytes, caching: str = "no-cache") -> Response:
    tag, packed = _tagged_and_packed(content)
    headers = {
        "Cache-Control": caching,
        "Content-Security-Policy": _POLICY,
        "ETag": f'W/"{tag}"',
        "Vary": "Accept-Encoding",
        "X-Content-Type-Options": "nosniff",
    }
    if tag in request.headers.get("if-none-match", ""):
        return Response(status_code=304, headers=headers)
    if "gzip" in request.headers.get("accept-encoding", ""):
        content, headers["Content-Encoding"] = packed, "gzip"
    return Response(content, headers=headers, media_type=_TYPES.get(PurePath(name).suffix, "text/plain"))


@lru_cache(maxsize=_FILES_KEPT)
def _tagged_and_packed(content: bytes) -> tuple[str, bytes]:
    return sha256(content).hexdigest()[:32], gzip.compress(content, compresslevel=_GZIP_LEVEL, mtime=0)
