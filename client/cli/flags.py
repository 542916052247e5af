"""From an option's declaration to its flag, and from a flag's text to the option's value."""

import json
import math
import re
from collections.abc import Callable, Mapping
from inspect import Parameter, Signature, signature
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from typer import BadParameter, Option

from loewner.client.options import Flag
from loewner.client.transport.wire import model_in

MAX_RANGE_POINTS = 250_000  # as many as a request may hold
_JSON_BYTES = 160 * 2**20  # of a mask or a model: as much as a request may hold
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


def _sigma(text: str) -> float | str:
    """Text with a unit is the service's to read."""
    return text if text.lower().endswith(("%", "db", "deg", "°")) else _positive(text)


def _band(text: str) -> list[float]:
    if len(edges := re.split("[,:]", text)) != 2:
        raise BadParameter("give the lowest and the highest frequency in Hz, as in 1e3,2e6.")
    return [_number(edge) for edge in edges]


def _saved(path: Path) -> Any:
    try:
        if path.stat().st_size > _JSON_BYTES:
            raise BadParameter(f"{path} is over the limit of {_JSON_BYTES // 2**20} MiB.")
        return json.loads(path.read_bytes())
    except OSError as error:
        raise BadParameter(f"{path} cannot be opened: {error.strerror}.") from None
    except (ValueError, RecursionError) as error:
        raise BadParameter(f"{path} is not valid JSON: {error}.") from None


def _mask(text: str) -> list[Any]:
    """A limit's reference may be the name of a saved model, beside the mask's file."""
    saved = _saved(path := Path(text))
    limits = saved.get("mask", [saved]) if isinstance(saved, dict) else saved
    if not isinstance(limits, list) or not all(isinstance(limit, dict) for limit in limits):
        raise BadParameter('a mask is a list of limits, such as [{"from_hz": 200, "to_hz": 3000, "min_db": -1}].')
    for limit in limits:
        if (reference := limit.get("reference")) is not None:
            limit["reference"] = model_in(_saved(path.parent / reference) if isinstance(reference, str) else reference)
    return limits


_READERS: dict[str | None, Callable[[str], Any]] = {
    "X": _positive,
    "SIGMA": _sigma,
    "LOW,HIGH": _band,
    "MASK.json": _mask,
    "MODEL.json": lambda text: model_in(_saved(Path(text))),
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


def in_flags(message: str, options: Mapping[str, Any]) -> str:
    """The service names an option as `delay=0`. On the command line that is --delay 0."""

    def flag(match: re.Match[str]) -> str:
        field, _, value = match[1].partition("=")
        if field not in options:
            return match[1]
        name = get_args(options[field])[1].name or f"--{field.replace('_', '-')}"
        return {"false": f"--no-{name[2:]}", "true": name}.get(value, f"{name} {value}".rstrip())

    field, _, rest = message.partition(": ")  # an error starts with the field at fault
    if field in options:
        message = rest if f"`{field}" in rest else f"`{field}`: {rest}"
    return re.sub(r"`([^`]{1,60})`", flag, message.removeprefix("The request: "))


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
