"""The application and its routes."""

import asyncio
import inspect
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager
from functools import cache
from importlib.metadata import version

from fastapi import FastAPI, Request, Response
from fastapi_offline import FastAPIOffline
from starlette.exceptions import HTTPException

from loewner.core.errors import InputError
from loewner.service.intake import take_in
from loewner.service.jobs import OPERATIONS
from loewner.service.limits import Limits, current_limits
from loewner.service.messages import Reply
from loewner.service.openapi import describe
from loewner.service.problems import problem, refusal
from loewner.service.settings import Settings
from loewner.service.workers import open_workers

_DESCRIPTION = """State-space models from noisy frequency-response data, and how far to trust them.

Start with **/v1/files/fit** for an instrument's file, **/v1/fit** for a sweep as JSON, or **/v1/interpolate** for the
Loewner model and noise bound of Drmač and Peherstorfer. Every route has an example that runs; for a file route, choose
the content type `application/x-www-form-urlencoded` to see it.
"""


def create_app(settings: Settings | None = None) -> FastAPI:
    settings = settings or Settings()

    @asynccontextmanager
    async def lifespan(app: FastAPI) -> AsyncIterator[None]:
        with open_workers(settings) as app.state.workers:
            yield

    app: FastAPI = FastAPIOffline(
        title="Loewner",
        version=version("loewner"),
        description=_DESCRIPTION,
        lifespan=lifespan,
        redoc_url=None,
    )
    for route, operation in OPERATIONS.items():
        app.post(
            f"/v1/{route}",
            operation_id=route.replace("/", "_"),
            summary=operation.summary,
            description=inspect.getdoc(operation.function),
            tags=["Files" if operation.takes_file else "Models"],
        )(_job_route(route, settings))

    @app.get("/healthz", operation_id="health", summary="Is the service up?", tags=["Operation"])
    async def health() -> dict[str, str]:
        return {"status": "ok", "version": app.version}

    @app.get("/v1/limits", operation_id="limits", summary="Limits on size and cost", tags=["Operation"])
    async def limits() -> Limits:
        return current_limits(settings)

    app.add_exception_handler(HTTPException, _no_such_route)
    app.openapi = cache(lambda: describe(app))  # type: ignore[method-assign]
    return app


def _job_route(route: str, settings: Settings) -> Callable[[Request], Awaitable[Response]]:
    async def handle(request: Request) -> Response:
        try:
            if request.query_params:
                raise InputError(
                    "invalid_request", "Options go in the body or in form fields, not in the URL. Move them."
                )
            job = await take_in(request, route, OPERATIONS[route].takes_file, settings.max_body_bytes)
        except InputError as error:
            return _response(refusal(error))
        return _response(await asyncio.wrap_future(request.app.state.workers.submit(job)))

    return handle


async def _no_such_route(request: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException) and error.status_code == 405:
        headers = dict(error.headers or {})
        return _response(problem("method_not_allowed", f"This route takes {headers.get('Allow', 'GET')}.", headers))
    return _response(problem("not_found", "There is no such route. /docs lists them all."))


def _response(reply: Reply) -> Response:
    return Response(reply.body, reply.status, reply.headers, reply.media_type)
