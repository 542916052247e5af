"""`loewner export`."""

import math
import re
from pathlib import Path

from loewner.client.cli import inputs, outputs
from loewner.client.cli.exit_codes import Status, doubt
from loewner.client.cli.flags import in_flags
from loewner.client.cli.senders import open_sender
from loewner.client.cli.terminal import misuse, say
from loewner.client.errors import InputError, LoewnerError
from loewner.client.options import ExportOptions, FitOptions
from loewner.client.transport.wire import Json, exported, given, json_job, model_in

_EXTENSIONS = {"mat": "mat", "npz": "npz", "spice": "cir|sp|spi|lib|sub", "touchstone": r"s\d+p|ts", "csv": "csv"}

_FLAGS = FitOptions.__annotations__ | ExportOptions.__annotations__  # the cure is often another fit


def export(file: Path, out: Path, options: Json, url: str | None) -> Status:
    named = next((name for name, ending in _EXTENSIONS.items() if re.fullmatch(ending, out.suffix[1:].lower())), None)
    if not (options["format"] or named):
        misuse("--out", "its extension names no format. Use .mat, .npz, .cir, .s2p, .ts or .csv, or give --format.")
    outputs.protect("--out", [out], [file])
    try:
        saved = inputs.load(file).with_model()
        request = {"model": model_in(saved)} if inputs.is_model(saved) else saved
        request = {"name": out.stem} | request | given({**options, "format": options["format"] or named})
        if request["format"] in ("touchstone", "csv") and "points" not in request:
            request["points"] = _tested(saved)
        with open_sender(1, url) as (send, _):
            reply = send(json_job("export", request))
        filename, warnings = exported(reply)
        if request["format"] == "touchstone":
            _check_ports(out, len(request["model"]["D"]["re"]), filename)
    except LoewnerError as error:
        say([f"{file}: {in_flags(error.detail, _FLAGS)} ({error.code})"], error=True)
        return Status.of(error)
    try:
        outputs.save(out, reply.body)
    except OSError as error:
        say([f"{out} was not saved: {error.strerror}"], error=True)
        return Status.NOT_SAVED
    say([f"saved {out}", *(f"  warning: {in_flags(warning['message'], _FLAGS)}" for warning in warnings)])
    if why := _doubt(saved):
        say([f"  NOT TO BE TRUSTED: {why}"])
    return Status.NOT_TRUSTED if why else Status.GOOD


def _tested(saved: Json) -> Json:
    if "test_hz" not in saved:
        raise InputError._of("points_required", "This format holds a sweep. Give one, as in --hz 1e6:1e9:201.")
    return {"hz": saved["test_hz"]}


def _check_ports(out: Path, ports: int, filename: str) -> None:
    """Readers take the port count from the extension."""
    if (match := re.fullmatch(r"\.s(\d+)p", out.suffix.lower())) and int(match[1]) != ports:
        message = f"This is a {ports}-port model. Name the file {out.with_suffix(Path(filename).suffix)}."
        raise InputError._of("invalid_option", message)


def _doubt(saved: Json) -> str | None:
    """The size of the error was for the fit's caller to judge, so only the verdict counts here."""
    try:
        return doubt(saved, max_error=math.inf)
    except (LookupError, TypeError):  # edited by hand, and so without a verdict
        return None
