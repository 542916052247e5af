"""A file given to a command: an instrument's, or JSON."""

import json
import re
import sys
from dataclasses import dataclass
from math import tau
from pathlib import Path
from typing import Any

from loewner.client.cli.commands import Command
from loewner.client.errors import InputError
from loewner.client.options import FileOptions
from loewner.client.transport.wire import Json, Send, answer_of, file_job, given, json_job, model_in

STDIN = Path("-")
MAX_BYTES = 256 * 2**20  # above the service's own limits, so that a wrong file does not fill the memory
_SNIFFED_BYTES = 400  # enough to reach the first field of any JSON object
_QUOTED_NAME = 60  # characters of a field's name that an error repeats

_READING = FileOptions.__annotations__


@dataclass(frozen=True)
class Source:
    name: str
    content: bytes
    saved: Json | None  # if it is JSON

    def ask(self, send: Send, command: Command, options: Json) -> tuple[Json, Json]:
        """The route's answer, and the options that led to it."""
        route, options = command.name, given(options)
        if command.takes == "model":
            self.with_model()
        if self.saved is None and command.uploads:
            return answer_of(send(file_job(route, self.content, self.name, options))), options
        if self.saved is None:
            saved = self._read(send, options)
            options = {name: x for name, x in options.items() if name not in _READING}
            if len(first := saved["values"]["re"][0]) * len(first[0]) > 1:
                shape = f"{len(first)}×{len(first[0])}"
                message = f"The file holds {shape} responses, and {route} takes one. Pick it, as in --entry 1,1."
                raise InputError._of("not_one_response", message)
        elif route == "read":
            raise InputError._of("unsupported_format", "This file is JSON already. read takes an instrument's file.")
        elif flag := next((name for name in _READING if name in options and name != "quantity"), None):
            raise InputError._of("invalid_option", f"--{flag} applies to an instrument's file, and this one is JSON.")
        else:
            saved = self.saved
        request = _request(saved, command) | options
        answer = answer_of(send(json_job(route, request)))
        if _is_sweep(saved):
            answer["warnings"] = [*saved["warnings"], *answer["warnings"]]
        return answer, {name: x for name, x in request.items() if name not in ("points", "values")}

    def with_model(self) -> Json:
        """A model document, or an answer or a request that holds one."""
        if self.saved is None or not (is_model(self.saved) or "model" in self.saved):
            message = "This is not a model. Save one first, as in: loewner fit dut.s2p --out dut.json"
            raise InputError._of("invalid_model", message)
        return self.saved

    def samples(self, send: Send, options: Json) -> Json:
        """As /v1/files/read gives them, in the order that the answer's indices count."""
        if self.saved is None:
            return self._read(send, options | {"entry": None})  # the report picks it, and names it as the file does

        from loewner.schemas.arrays import ComplexArray, Sampled, read_samples

        sampled = Sampled(points=self.saved["points"], values=self.saved["values"])
        s, values = read_samples(sampled.points, sampled.values)
        if s.real.any():
            message = "A report plots against frequency, and these points are off the imaginary axis."
            raise InputError._of("not_frequencies", message)
        return {
            "labels": self.saved.get("labels"),
            "quantity": options.get("quantity"),
            "points": {"hz": (s.imag / tau).tolist()},
            "values": ComplexArray.model_validate(values if values.ndim == 3 else values[:, None, None]).model_dump(),
        }

    def _read(self, send: Send, options: Json) -> Json:
        reading = {name: options.get(name) for name in _READING}
        return answer_of(send(file_job("read", self.content, self.name, reading)))


def load(path: Path) -> Source:
    try:
        if path == STDIN:
            content = sys.stdin.buffer.read(MAX_BYTES + 1)
        elif path.is_dir():
            raise InputError._of("unreadable_file", f"This is a folder. Name its files, as in {path / '*.s2p'}.")
        else:
            with path.open("rb") as file:
                content = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError._of("unreadable_file", f"{error.strerror}.") from None
    if len(content) > MAX_BYTES:
        raise InputError._of("limit_exceeded", f"The file is over the limit of {MAX_BYTES // 2**20} MiB.")
    return Source(path.name, content, _json(content, path.suffix.lower() == ".json"))


def _json(content: bytes, named_so: bool) -> Json | None:
    """The content decides, as for every other format."""
    start = content[:_SNIFFED_BYTES].decode(json.detect_encoding(content), "ignore")
    if not re.match(r'\s*\{\s*["}]', start) and not named_so:
        return None
    try:
        saved = json.loads(content, object_pairs_hook=_without_repeats)
    except (ValueError, RecursionError) as error:
        raise InputError._of("invalid_json", f"The file is not valid JSON: {error}.") from None
    if not isinstance(saved, dict):
        raise InputError._of("invalid_json", "The file must hold one JSON object: a request, an answer or a model.")
    if "problem" in saved or {"status", "code", "detail"} <= saved.keys():
        raise InputError._of("invalid_request", "This file holds an error that was saved in place of an answer.")
    return saved


def _without_repeats(pairs: list[tuple[str, Any]]) -> Json:
    found: Json = {}
    for name, value in pairs:
        if name in found:
            raise ValueError(f"the field {name[:_QUOTED_NAME]!r} is given twice")
        found[name] = value
    return found


def _is_sweep(saved: Json) -> bool:
    """Whether this is what `loewner read` saves."""
    warnings = saved.get("warnings")
    remarks = isinstance(warnings, list) and all(isinstance(w, dict) and "message" in w for w in warnings)
    return remarks and {"format", "points", "values"} <= saved.keys()


def is_model(saved: Json) -> bool:
    """Whether this is a model document, or an answer that holds one."""
    return "format_version" in saved or {"model", "warnings"} <= saved.keys()


def _request(saved: Json, command: Command) -> Json:
    if _is_sweep(saved):
        labels = [name for name in ("quantity", "reference_impedance") if name in command.fields]
        return {name: saved.get(name) for name in ("points", "values", *labels)}
    if not is_model(saved):
        return saved
    if command.takes != "samples":
        return {"model": model_in(saved)}
    message = f"This file holds a model, and {command.name} needs samples. Give the data file."
    raise InputError._of("invalid_request", message)
