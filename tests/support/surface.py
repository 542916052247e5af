"""What a caller can rely on, as plain data. Run it against a release to freeze that release's surface.

It uses only what every release has: the OpenAPI document, the command and the public Python names.
"""

import inspect
import json
import re
import sys
from contextlib import suppress
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import get_args

from typer import BadParameter
from typer.main import get_command

import loewner.client
from loewner.client.cli import app
from loewner.service.app import create_app
from loewner.service.settings import Settings

_PROBES = ("0", "1", "1024", "-1", "0.5", "1e-3", "2%", "auto", "1,2", "1:9:3", "1:9:3:log")


def keywords(function):
    """Each argument's annotation, with `**options` spelled out."""
    parameters = inspect.signature(function).parameters.values()
    found = {p.name: p.annotation for p in parameters if p.name not in ("self", "cls")}
    options = get_args(found.pop("options"))[0].__annotations__ if "options" in found else {}
    return found | options


def openapi():
    return create_app().openapi()


def flags():
    """Each command as a JSON Schema of its flags, so that they are compared as a request's fields are."""
    return {name: _command(command) for name, command in get_command(app).commands.items()}


def _command(command):
    """A flag's values are those of some probes, and of the words in the help, that the command's parser lets pass."""
    named = {name: p for p in command.params for name in p.opts + p.secondary_opts}
    required = [name for name, p in named.items() if p.required]
    needed = [word for name in required for word in ([name, "a"] if name.startswith("-") else ["a"])]
    usage = command.get_help(command.make_context("loewner", [*needed]))
    probes = [*_PROBES, *sorted(set("|".join(re.findall(r"[<\[](\w+\|.*?)[>\]]", usage)).split("|")) - {""})]

    def passes(name, text):
        with suppress(BadParameter):
            return command.make_context("loewner", [*needed, f"{name}={text}"])

    def values(name, parameter):
        if not name.startswith("-") or parameter.is_flag:
            return {"type": "boolean" if name.startswith("-") else "string"}
        return {"type": "string", "enum": [text for text in probes if passes(name, text)]}

    return {"properties": {name: values(name, p) for name, p in named.items()}, "required": required}


def names():
    """The settings, the limits, and every public class, attribute, method and argument."""
    limits = loewner.client.Client().limits()
    found = {f"LOEWNER_{name.upper()}" for name in Settings.model_fields}
    found |= {f"limits.{group}.{name}" for group in ("jobs", "files") for name in limits[group]}
    for name in loewner.client.__all__:
        found |= set(_members(name, getattr(loewner.client, name)))
    return sorted(found)


def _members(path, kind):
    yield path
    for field in fields(kind) if is_dataclass(kind) else ():
        yield f"{path}.{field.name}"
        for part in (field.type, *get_args(field.type)):
            if is_dataclass(part) and part.__name__ not in loewner.client.__all__:
                yield from _members(f"{path}.{field.name}", part)
    for name, member in vars(kind).items():
        if not name.startswith("_") or (name == "__init__" and not is_dataclass(kind)):
            yield f"{path}.{name}"
            if inspect.isfunction(function := getattr(member, "__func__", member)):
                yield from (f"{path}.{name}({keyword}=)" for keyword in keywords(function))
                placed = [p.name for p in inspect.signature(function).parameters.values() if p.kind <= 1]
                yield from (f"{path}.{name}({', '.join(placed[1 : k + 1])})" for k in range(1, len(placed)))


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    folder.mkdir(parents=True)
    for part in (openapi, flags, names):
        (folder / f"{part.__name__}.json").write_text(json.dumps(part(), indent=1) + "\n", encoding="utf-8")
