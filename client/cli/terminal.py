"""Writing to a terminal, where users' text must stay text."""

import io
import sys
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import NoReturn

import typer

_UNSAFE = ("Cc", "Cf", "Cs", "Zl", "Zp")  # controls, changes of direction, stray bytes and line breaks


def printable(text: str) -> str:
    if text.isprintable():
        return text
    return "".join(ascii(c)[1:-1] if unicodedata.category(c) in _UNSAFE else c for c in text)


def say(lines: Iterable[str], *, error: bool = False) -> None:
    stream = sys.stderr if error else sys.stdout
    if isinstance(stream, io.TextIOWrapper):  # a Windows pipe has no Ω
        stream.reconfigure(errors="backslashreplace")
    stream.writelines(printable(line) + "\n" for line in lines)
    stream.flush()


def misuse(flag: str, message: str) -> NoReturn:
    raise typer.BadParameter(printable(message), param_hint=flag)


@contextmanager
def progress(total: int) -> Iterator[Callable[[list[str], list[str]], None]]:
    """Yields a function that counts one file as done, and prints its lines and its errors above the bar."""

    def show(lines: list[str], errors: list[str]) -> None:
        say(lines)
        say(errors, error=True)

    if total < 2 or not sys.stderr.isatty():
        yield show
        return

    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

    def show_above(lines: list[str], errors: list[str]) -> None:
        bar.stop()
        show(lines, errors)
        bar.advance(task)
        bar.start()

    columns = BarColumn(), MofNCompleteColumn(), TimeRemainingColumn()
    # Nothing is redirected through rich, which would read users' text as markup.
    with Progress(
        *columns, console=Console(stderr=True), transient=True, redirect_stdout=False, redirect_stderr=False
    ) as bar:
        task = bar.add_task("", total=total)
        yield show_above
