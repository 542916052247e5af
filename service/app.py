"""The application and its routes."""

import inspect
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager
from functools import cache
from importlib.metadata import version
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.responses import PlainTextResponse
from fastapi_offline import FastAPIOffline
from starlette.exceptions import HTTPException

from loewner.service.admission import Admission
from loewner.service.dispatch import dispatch
from loewner.service.gate import GUARDED, Gate, response
from loewner.service.jobs import OPERATIONS
from loewner.service.limits import Limits, current_limits
from loewner.service.metrics import Metrics
from loewner.service.openapi import describe
from loewner.service.page.routes import add_page
from loewner.service.problems import problem
from loewner.service.settings import Settings
from loewner.service.workers import open_workers

_DESCRIPTION = """State-space models from noisy frequency-response data, and how far to trust them.

Start with **/v1/files/fit** for an instrument's file, **/v1/fit** for a sweep as JSON, or **/v1/interpolate** for the
Loewner model and noise bound of Drmač and Peherstorfer. Every route has an example that runs; for a file route, choose
the content type `application/x-www-form-urlencoded` to see it.
"""


def create_app(settings: Settings | None = None) -> FastAPI:
    settings = settings or Settings()
    admission = Admission(settings)
    metrics = Metrics(admission)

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
        )(_job_route(route, settings, admission))

    @app.get("/healthz", operation_id="health", summary="Is the service up?", tags=["Operation"])
    async def health() -> dict[str, str]:
        return {"status": "ok", "version": app.version}

    @app.get("/v1/limits", operation_id="limits", summary="Limits on size and cost", tags=["Operation"])
    async def limits() -> Limits:
        return current_limits(settings)

    @app.get(
        "/metrics",
        operation_id="metrics",
        summary="Metrics for Prometheus",
        tags=["Operation"],
        response_class=PlainTextResponse,
    )
    async def report() -> Response:
        return metrics.report()

    add_page(app)
    app.add_exception_handler(HTTPException, _no_such_route)
    app.add_middleware(Gate, settings=settings, admission=admission, metrics=metrics)
    app.openapi = cache(lambda: _with_key(describe(app)) if settings.api_key else describe(app))  # type: ignore[method-assign]
    return app


def _job_route(route: str, settings: Settings, admission: Admission) -> Callable[[Request], Awaitable[Response]]:
    async def handle(request: Request) -> Response:
        return response(await dispatch(request, route, settings, admission))

    return handle


def _with_key(document: dict[str, Any]) -> dict[str, Any]:
    """Declare the key, so that /docs offers to send it."""
    scheme = {"type": "http", "scheme": "bearer", "description": "The service's LOEWNER_API_KEY."}
    document["components"]["securitySchemes"] = {"key": scheme}
    for path, methods in document["paths"].items():
        for operation in methods.values() if path.startswith(GUARDED) else ():
            operation["security"] = [{"key": []}]
            operation["responses"].setdefault("401", {"description": "The API key is missing or wrong"})
    return document


async def _no_such_route(request: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException) and error.status_code == 405:
        headers = dict(error.headers or {})
        return response(problem("method_not_allowed", f"This route takes {headers.get('Allow', 'GET')}.", headers))
    return response(problem("not_found", "There is no such route. /docs lists them all."))
