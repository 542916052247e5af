"""Starting and stopping the service."""

import asyncio
import errno
import gc
import ipaddress
import logging
import os
import signal
import socket
import sys

import uvicorn
from uvicorn.protocols.http.h11_impl import H11Protocol

from loewner.service.http.gate import request_log
from loewner.service.settings import Settings, StartupError, load_settings
from loewner.service.workers.process import LOG_FORMAT, prepare

_IDLE_SECONDS = 75  # longer than clients and nginx keep a connection, so that none is closed just as it is reused
_MOST_CONNECTIONS = 500 if sys.platform == "win32" else sys.maxsize  # there, select() fails beyond 512 sockets
_ABOUT_UPGRADES = ("Unsupported upgrade request", "No supported WebSocket library")


def serve(host: str | None = None, port: int | None = None, workers: int | None = None) -> None:
    """Run until stopped. What is not given comes from the environment."""
    # A signal is only noted, since an exception could land anywhere in the start. uvicorn takes over while it serves.
    stops: list[int] = []
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, lambda number, _: stops.append(number))
    try:
        settings = load_settings(Settings, host=host, port=port, workers=workers)
        _set_up_logging()
        # Windows' default loop closes the port for good if a caller hangs up as it is accepted: CPython issue 93821.
        with (
            _listen(settings.host, settings.port) as listener,
            asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner,
        ):
            runner.run(_run(settings, listener, stops))
    except StartupError as error:
        sys.exit(str(error))


async def _run(settings: Settings, listener: socket.socket, stops: list[int]) -> None:
    if not settings.scheduler:
        prepare()
    from loewner.service.app import create_app  # slow, so it loads while the workers do

    app = create_app(settings)
    longest = settings.max_wait_seconds + settings.deadline_seconds + 2 * settings.max_transfer_seconds
    config = uvicorn.Config(
        app,
        lifespan="off",  # entered below, where a failure is an exception and not a traceback in the log
        http=_Connection,
        ws="none",
        log_config=None,
        access_log=False,
        server_header=False,
        timeout_keep_alive=_IDLE_SECONDS,
        timeout_graceful_shutdown=int(longest) + 1,
    )
    async with app.router.lifespan_context(app):
        app.openapi()  # built now, since building it would hold up requests
        gc.freeze()  # spares each full collection a walk through the libraries
        if not stops:
            print(_greeting(settings, *listener.getsockname()[:2]), flush=True)
            await _Server(config, stops).serve([listener])


class _Connection(H11Protocol):
    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(transport)
        if len(self.connections) > _MOST_CONNECTIONS:
            transport.abort()


class _Server(uvicorn.Server):
    def __init__(self, config: uvicorn.Config, stops: list[int]) -> None:
        super().__init__(config)
        self._stops = stops

    async def main_loop(self) -> None:
        if not self._stops:  # a signal may have come just before uvicorn took over
            await super().main_loop()

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        if self.server_state.tasks:
            print("Finishing the requests in hand. Ctrl-C drops them.", file=sys.stderr, flush=True)
        await super().shutdown(sockets)


def _listen(host: str, port: int) -> socket.socket:
    try:
        family, kind, protocol, _, address = min(
            socket.getaddrinfo(host, port, 0, socket.SOCK_STREAM, socket.IPPROTO_TCP)
        )
    except (OSError, UnicodeError):
        raise StartupError(f"The host {host!r} is not known. Give 127.0.0.1, or 0.0.0.0 for every network.") from None
    try:
        # asyncio turns off Nagle's algorithm, and its 40 ms delays, only on a socket that names its protocol.
        with socket.create_server(address[:2], family=family) as plain:
            return socket.socket(family, kind, protocol, plain.detach())
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            message = (
                f"Port {port} is already in use. Stop what uses it, or choose another with --port or LOEWNER_PORT."
            )
        else:
            cause = os.strerror(error.errno or 0).lower()
            message = f"Cannot listen on {host}, port {port}: {cause}. Choose another --host or --port."
        raise StartupError(message) from None


def _greeting(settings: Settings, host: str, port: int) -> str:
    address = ipaddress.ip_address(host)
    shown = "127.0.0.1" if host == "0.0.0.0" else "[::1]" if host == "::" else f"[{host}]" if ":" in host else host
    url = f"http://{shown}:{port}"
    local = f"{settings.workers} worker{'s' * (settings.workers > 1)}"
    key = ' -H "Authorization: Bearer $LOEWNER_API_KEY"' if settings.api_key else ""
    lines = [
        f"Loewner is at {url}, with {f'the cluster at {settings.scheduler}' if settings.scheduler else local}.",
        f"  In a browser:  {url}/ to fit a file, {url}/docs for every route",
        f"  With curl:     curl{key} -F file=@dut.s2p {url}/v1/files/fit",
    ]
    if not address.is_loopback and not settings.api_key:
        lines.append("Other machines can reach it, and it asks for no key. LOEWNER_API_KEY sets one.")
    return "\n".join([*lines, "Ctrl-C stops it."])


def _set_up_logging() -> None:
    logging.basicConfig(format=LOG_FORMAT, level=logging.WARNING)
    logging.getLogger("python_multipart").setLevel(logging.CRITICAL)  # it quotes the bytes of a bad form
    # Java offers HTTP/2 with each request, and is content with HTTP/1.1.
    logging.getLogger("uvicorn.error").addFilter(lambda record: not str(record.msg).startswith(_ABOUT_UPGRADES))
    request_log.addHandler(logging.StreamHandler(sys.stdout))
    request_log.setLevel(logging.INFO)
    request_log.propagate = False
