"""A job's way through the service: taken in, queued, run, and given up if its caller hangs up."""

import asyncio
from collections.abc import Awaitable, Callable
from concurrent.futures import Future
from typing import Any

from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response

from loewner.core.errors import InputError
from loewner.service.http.admission import Admission, Share, overloaded
from loewner.service.http.gate import response
from loewner.service.http.intake import take_in
from loewner.service.messages import Reply
from loewner.service.problems import refusal
from loewner.service.routes import ROUTES
from loewner.service.settings import Settings


def handler(route: str, settings: Settings, admission: Admission) -> Callable[[Request], Awaitable[Response]]:
    async def handle(request: Request) -> Response:
        share: Share = request.scope["loewner.share"]
        try:
            admission.check_queue()  # before the upload, which would be wasted
            job = await take_in(request, route, ROUTES[route].takes_file, settings.max_body_bytes, share)
            with admission.place():
                seconds = settings.max_wait_seconds + settings.deadline_seconds
                reply = await _awaited(request.app.state.workers.submit(job), request, seconds)
        except InputError as error:
            reply = refusal(error)
        share.hold(len(reply.body))
        return response(reply)

    return handle


async def _awaited(future: Future[Reply], request: Request, seconds: float) -> Reply:
    answer, hang_up = asyncio.wrap_future(future), asyncio.create_task(_hang_up(request))
    try:
        either: list[asyncio.Future[Any]] = [answer, hang_up]
        await asyncio.wait(either, timeout=seconds, return_when=asyncio.FIRST_COMPLETED)
        if answer.done():
            return answer.result()
        raise ClientDisconnect if hang_up.done() else overloaded("this job waited too long for a worker")
    finally:
        hang_up.cancel()
        future.cancel()


async def _hang_up(request: Request) -> None:
    while (await request.receive())["type"] != "http.disconnect":
        pass
