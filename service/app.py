"""The application and its routes."""

import inspect
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from functools import cache, partial
from importlib.metadata import version

from fastapi import FastAPI, Request, Response
from fastapi.responses import PlainTextResponse
from fastapi_offline import FastAPIOffline
from starlette.exceptions import HTTPException

from loewner.service.http.admission import Admission
from loewner.service.http.dispatch import handler
from loewner.service.http.gate import Gate, response
from loewner.service.http.metrics import Metrics
from loewner.service.http.openapi import describe
from loewner.service.limits import Limits, current_limits
from loewner.service.page.routes import add_page
from loewner.service.problems import problem
from loewner.service.routes import ROUTES
from loewner.service.settings import Settings
from loewner.service.workers.pool import open_workers

_DESCRIPTION = """State-space models from noisy frequency-response data, and how far to trust them.

Start with **/v1/files/fit** for an instrument's file, **/v1/fit** for a sweep as JSON, or **/v1/interpolate** for the
Loewner model and noise bound of Drmač and Peherstorfer. Every JSON route has an example that runs. For a file route,
choose a file of your own, or [this band-pass filter](/page/filter.s2p).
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
        title="Loewner", version=version("loewner"), description=_DESCRIPTION, lifespan=lifespan, redoc_url=None
    )
    for name, route in ROUTES.items():
        app.post(
            f"/v1/{name}",
            operation_id=name.replace("/", "_"),
            summary=route.summary,
            description=inspect.getdoc(route.function),
            tags=["Files" if route.takes_file else "Models"],
        )(handler(name, settings, admission))

    get = partial(app.get, tags=["Operation"])

    @get("/healthz", operation_id="health", summary="Is the service up?")
    async def health() -> dict[str, str]:
        return {"status": "ok", "version": app.version}

    @get("/v1/limits", operation_id="limits", summary="Limits on size and cost")
    async def limits() -> Limits:
        return current_limits(settings)

    @get("/metrics", operation_id="metrics", summary="Metrics for Prometheus", response_class=PlainTextResponse)
    async def report() -> Response:
        return metrics.report()

    add_page(app)
    app.add_exception_handler(HTTPException, _no_such_route)
    app.add_middleware(Gate, settings=settings, admission=admission, metrics=metrics)
    app.openapi = cache(lambda: describe(app, bool(settings.api_key)))  # type: ignore[method-assign]
    return app


async def _no_such_route(request: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException) and error.status_code == 405:
        method = "POST" if "POST" in (error.headers or {}).get("Allow", "") else "GET"
        allowed = {"Allow": "GET, HEAD" if method == "GET" else method}
        return response(problem("method_not_allowed", f"This route takes {method}.", allowed))
    return response(problem("not_found", "There is no such route. /docs lists them all."))
