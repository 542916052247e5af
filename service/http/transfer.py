"""One request's traffic, with a limit on the time that a caller may take over it."""

import asyncio
import json
import time
from contextlib import suppress

from starlette.datastructures import Headers
from starlette.requests import ClientDisconnect
from starlette.types import Message, Receive, Scope, Send

from loewner.core.errors import InputError
from loewner.service.problems import MEDIA_TYPE

STALL_SECONDS = 20  # with no byte moving
_LINGER_SECONDS = 2  # the same, for a body that is being thrown away
_PIECE_BYTES = 2**18  # a few socket buffers


class Transfer:
    def __init__(self, scope: Scope, receive: Receive, send: Send, seconds: float, request_id: str) -> None:
        self._receive, self._send, self._seconds, self._id = receive, send, seconds, request_id
        self._until = time.monotonic() + seconds
        headers = Headers(scope=scope)
        self._unread = "transfer-encoding" in headers or headers.get("content-length", "0") != "0"
        self._is_problem, self._is_head = False, scope["method"] == "HEAD"
        self.status = 0  # until the answer begins
        self.code = ""  # a problem's
        self.received = 0
        self.sent = 0

    async def receive(self) -> Message:
        if not self._unread:
            return await self._receive()
        try:
            return await self._read(STALL_SECONDS)
        except TimeoutError:
            message = (
                f"The body must arrive within {self._seconds:g} s, with no pause of {STALL_SECONDS} s. Check the "
                "connection, and that Content-Length is the body's true size."
            )
            raise InputError("upload_too_slow", message) from None

    async def send(self, message: Message) -> None:
        if message["type"] == "http.response.start":
            self.status, self._until = message["status"], time.monotonic() + self._seconds
            headers = [*message.get("headers", []), (b"x-request-id", self._id.encode())]
            self._is_problem = (b"content-type", MEDIA_TYPE.encode()) in headers
            return await self._write({**message, "headers": headers + [(b"connection", b"close")] * self._unread})
        body = message.get("body", b"")
        if self._is_problem:
            self.code = json.loads(body)["code"]
        # In pieces, so that the server keeps no copy of the whole, and a caller who does not read is noticed.
        for start in range(0, 0 if self._is_head else len(body), _PIECE_BYTES):
            piece = body[start : start + _PIECE_BYTES]
            await self._write({"type": "http.response.body", "body": piece, "more_body": True})
            self.sent += len(piece)
            if self.sent > _PIECE_BYTES:
                await asyncio.sleep(0)

    async def finish(self) -> None:
        """End the answer. Closing on a caller who is still sending would reset the connection, and lose a refusal."""
        with suppress(TimeoutError):
            while self._unread and self.code != "upload_too_slow":
                await self._read(_LINGER_SECONDS)
        self._until = time.monotonic() + self._seconds
        with suppress(ClientDisconnect):
            await self._write({"type": "http.response.body"})

    async def _read(self, pause: float) -> Message:
        async with asyncio.timeout(min(pause, self._until - time.monotonic())):
            message = await self._receive()
        self.received += len(message.get("body", b""))
        self._unread = message.get("more_body", False)
        return message

    async def _write(self, message: Message) -> None:
        try:
            async with asyncio.timeout(min(STALL_SECONDS, self._until - time.monotonic())):
                await self._send(message)
        except TimeoutError:
            raise ClientDisconnect from None
