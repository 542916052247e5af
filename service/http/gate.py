"""What every request passes through: its id, the API key, its log line and its metrics."""

import asyncio
import hashlib
import hmac
import json
import logging
import re
import time
import uuid
from contextlib import suppress
from datetime import UTC, datetime
from http import HTTPMethod

from starlette.datastructures import Headers
from starlette.requests import ClientDisconnect
from starlette.responses import Response
from starlette.types import ASGIApp, Receive, Scope, Send

from loewner.service.http.admission import Admission, Share
from loewner.service.http.metrics import Metrics
from loewner.service.http.transfer import Transfer
from loewner.service.messages import Reply
from loewner.service.problems import internal_error, problem, worker_lost
from loewner.service.settings import Settings

request_log = logging.getLogger("loewner.requests")

GUARDED = ("/v1", "/metrics")
_HARMLESS_ID = re.compile(r"[A-Za-z0-9][A-Za-z0-9._-]{0,63}")
_HUNG_UP = 499  # as nginx logs it


def response(reply: Reply) -> Response:
    return Response(reply.body, reply.status, reply.headers, reply.media_type)


class Gate:
    def __init__(self, app: ASGIApp, settings: Settings, admission: Admission, metrics: Metrics) -> None:
        self._app, self._admission, self._metrics = app, admission, metrics
        self._seconds = settings.max_transfer_seconds
        self._key = _digest(settings.api_key.get_secret_value()) if settings.api_key else None

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        began, headers = time.monotonic(), Headers(scope=scope)
        given = headers.get("x-request-id", "")
        request_id = given if _HARMLESS_ID.fullmatch(given) else uuid.uuid4().hex
        transfer = Transfer(scope, receive, send, self._seconds, request_id)
        method = scope["method"]
        if method == "HEAD":  # answered as GET is, and the transfer leaves the body out
            scope = {**scope, "method": "GET"}
        share = scope["loewner.share"] = Share(self._admission)
        answered = False
        try:
            with suppress(ClientDisconnect):
                answered = await self._answer(scope, headers, transfer)
        finally:
            share.hold(0)
            self._record(_route(scope), method, request_id, transfer, answered, time.monotonic() - began)
        if answered:
            await transfer.finish()

    async def _answer(self, scope: Scope, headers: Headers, transfer: Transfer) -> bool:
        """Whether a whole answer went out."""
        try:
            if self._admits(scope["path"], headers):
                await self._app(scope, transfer.receive, transfer.send)
                return True
            message = "The API key is missing or wrong. Give it as in: curl -H 'Authorization: Bearer KEY' URL"
            reply = problem("unauthorized", message, {"WWW-Authenticate": "Bearer"})
        except ClientDisconnect:
            raise
        except asyncio.CancelledError:  # the service was told twice to stop
            reply = worker_lost()
        except Exception as error:
            reply = internal_error(error)
        if transfer.status:
            return False
        await response(reply)(scope, transfer.receive, transfer.send)
        return True

    def _admits(self, path: str, headers: Headers) -> bool:
        if self._key is None or not path.startswith(GUARDED):
            return True
        scheme, _, key = headers.get("authorization", "").partition(" ")
        return hmac.compare_digest(_digest(key.strip()), self._key) and scheme.lower() == "bearer"

    def _record(
        self, route: str, method: str, request_id: str, transfer: Transfer, answered: bool, seconds: float
    ) -> None:
        status, code = (transfer.status, transfer.code) if answered else (_HUNG_UP, "hung_up")
        self._metrics.record(route, status, code, seconds)
        line = {
            "time": datetime.now(UTC).isoformat(timespec="milliseconds"),
            "id": request_id,
            "method": method if method in HTTPMethod.__members__ else "other",
            "route": route,
            "status": status,
            "code": code or None,
            "seconds": round(seconds, 4),
            "bytes_in": transfer.received,
            "bytes_out": transfer.sent,
        }
        request_log.info(json.dumps(line))


def _route(scope: Scope) -> str:
    """In the service's own words, since a path that it does not know may hold anything."""
    if template := getattr(scope.get("route"), "path", None):
        return str(template)
    known = any(getattr(route, "path", None) == scope["path"] for route in scope["app"].routes)
    return scope["path"] if known else "other"


def _digest(key: str) -> bytes:
    """Digests are of one length, so comparing them does not give away the key's."""
    return hashlib.sha256(key.encode()).digest()
