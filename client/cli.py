"""The `loewner` command."""

import typer

app = typer.Typer(add_completion=False, no_args_is_help=True)


@app.callback()
def _about() -> None:
    """State-space models from noisy frequency-response data, and how far to trust them."""


@app.command()
def serve(host: str | None = None, port: int | None = None, workers: int | None = None) -> None:
    """Start the service."""
    from loewner.service import server

    server.serve(host, port, workers)


def main() -> None:
    app()
