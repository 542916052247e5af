"""The `loewner` command. Nothing is imported until Ctrl-C has been taken care of."""

import os
import signal
import sys
from types import FrameType
from typing import Any

_INTERRUPTED = 128 + signal.SIGINT  # the status that shells expect


def main() -> None:
    if signal.getsignal(signal.SIGINT) is signal.SIG_IGN:  # as for a script's background job
        return _run()
    signal.signal(signal.SIGINT, _interrupt)
    sys.unraisablehook = _unraisable
    try:
        _run()
    except BaseException:
        if signal.getsignal(signal.SIGINT) is _leave:  # a library may have turned the interrupt into another error
            sys.exit(_INTERRUPTED)
        raise
    finally:
        signal.signal(signal.SIGINT, _leave)


def _run() -> None:
    from loewner.client.cli.application import app

    app()


def _interrupt(_: int, frame: FrameType | None) -> None:
    """The first Ctrl-C tidies up, and the second does not wait for that."""
    signal.signal(signal.SIGINT, _leave)
    while frame:
        if frame.f_code.co_filename.startswith("<frozen importlib"):  # an import may swallow or print the exception
            _leave()
        frame = frame.f_back
    raise KeyboardInterrupt


def _unraisable(lost: Any) -> None:
    """An interrupt that lands in a finalizer would be printed, and then forgotten."""
    if isinstance(lost.exc_value, KeyboardInterrupt):
        _leave()
    sys.__unraisablehook__(lost)


def _leave(*_: object) -> None:
    os._exit(_INTERRUPTED)


def __getattr__(name: str) -> object:
    if name != "app":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from loewner.client.cli.application import app

    return app
