"""From an option's declaration to its flag, and from a flag's text to the option's value."""

import math
from collections.abc import Callable, Mapping
from inspect import Parameter, Signature, signature
from typing import Any, Literal, get_args, get_origin

from typer import BadParameter, Option

from loewner.client.options import Flag

MAX_RANGE_POINTS = 250_000  # as many as a request may hold
_ORDER_DIGITS = 9  # a longer order is no order, and int() refuses the longest


def _number(text: str) -> float:
    try:
        if math.isfinite(value := float(text)):
            return value
    except ValueError:
        pass
    raise BadParameter(f"{text!r} is not a number. Write one as in 0.5 or 1e-3.")


def _positive(text: str) -> float:
    if (value := _number(text)) <= 0:
        raise BadParameter("it must be above 0.")
    return value


def _share(text: str) -> float:
    if text.endswith("%"):
        return _positive(text[:-1]) / 100
    if (value := _positive(text)) >= 1:
        raise BadParameter(f"write a percentage with its sign, as in {value:g}%, or a share under 1.")
    return value


def _numbers(text: str) -> list[float]:
    if ":" not in text:
        return [_number(item) for item in text.split(",")]
    parts = text.split(":")
    if len(parts) < 3 or parts[3:] not in ([], ["log"]) or not parts[2].isdecimal():
        raise BadParameter("write a range as FIRST:LAST:COUNT, or FIRST:LAST:COUNT:log.")
    if not 2 <= _number(parts[2]) <= MAX_RANGE_POINTS:
        raise BadParameter(f"a range has from 2 to {MAX_RANGE_POINTS:,} points.")
    read = _positive if parts[3:] else _number
    first, last, steps = read(parts[0]), read(parts[1]), int(parts[2]) - 1
    if parts[3:]:
        inner = (first ** (1 - k / steps) * last ** (k / steps) for k in range(1, steps))
    else:
        inner = (first + (last - first) * k / steps for k in range(1, steps))
    return [first, *(float(f"{x:.15g}") for x in inner), last]


def _order(text: str) -> int | str:
    if text != "auto" and not (text.isdecimal() and len(text) <= _ORDER_DIGITS and int(text)):
        raise BadParameter("give a whole number from 1, or auto.")
    return text if text == "auto" else int(text)


_READERS: dict[str | None, Callable[[str], Any]] = {
    "X": _positive,
    "SHARE": _share,
    "LIST": _numbers,
    "OHMS": _numbers,
    "HZ": lambda text: {"hz": _numbers(text)},
    "N|auto": _order,
    "SECONDS|auto": lambda text: text if text == "auto" else _number(text),
}
_RANGE = " Write a list such as 1,2.5,1e3, or FIRST:LAST:COUNT[:log]."


def with_flags(function: Callable[..., None], options: Mapping[str, Any]) -> Callable[..., None]:
    """Show typer a flag for each option, in place of the function's `**options`. One that is not given is None."""
    *own, _ = signature(function).parameters.values()
    parameters = own + [_parameter(name, *get_args(declared)) for name, declared in options.items()]
    function.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    function.__signature__ = Signature(parameters)  # type: ignore[attr-defined]
    return function


def _parameter(field: str, kind: Any, flag: Flag) -> Parameter:
    """N is a whole number, and a syntax with no reader is text. With no syntax, the type gives the choices."""
    name, parser = field.replace("_", "-"), _READERS.get(flag.syntax)
    choices = next((part for part in get_args(kind) if get_origin(part) is Literal), None)
    typed = Any if parser else int if flag.syntax == "N" else str if flag.syntax else choices or bool
    names = flag.name or (f"--{name}/--no-{name}" if typed is bool else f"--{name}")
    text = flag.help + _RANGE * (flag.syntax in ("HZ", "LIST"))
    option = Option(None, names, help=text, metavar=flag.syntax, parser=parser, min=flag.least, max=flag.most)
    option.show_default = False
    return Parameter(field, Parameter.KEYWORD_ONLY, default=option, annotation=typed)
