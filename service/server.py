"""Starting the service."""

import uvicorn

from loewner.service.app import create_app
from loewner.service.settings import Settings


def serve(host: str | None = None, port: int | None = None, workers: int | None = None) -> None:
    """Run until stopped. What is not given comes from the environment."""
    given = {"host": host, "port": port, "workers": workers}
    settings = Settings(**{name: value for name, value in given.items() if value is not None})  # type: ignore[arg-type]
    uvicorn.run(create_app(settings), host=settings.host, port=settings.port)
