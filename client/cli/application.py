"""The commands and their flags. What is slow to import is loaded only once a command runs."""

from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from loewner.client.cli.commands import COMMANDS, Command
from loewner.client.cli.exit_codes import EXIT_CODES
from loewner.client.cli.flags import with_flags
from loewner.client.options import ExportFormat, ExportOptions, Flag

# Plain help: rich takes longer to import than all the rest.
app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    epilog=EXIT_CODES,
)

_input = partial(typer.Argument, readable=False)
_Files = Annotated[list[Path], _input(metavar="FILE...", help="Instrument files or JSON. - is standard input.")]
_Saved = Annotated[Path, _input(metavar="MODEL", help="A saved answer or model. - is standard input.")]
_ENDINGS = "Ending in .mat, .npz, .cir, .sNp, .ts or .csv."
_ExportTo = Annotated[Path, typer.Option(metavar="FILE", dir_okay=False, readable=False, help=_ENDINGS)]
_URL = {"url": Annotated[str, Flag("Use this service, with LOEWNER_API_KEY. Default: work here.", "URL")]}
_BATCH = {
    "as_json": Annotated[bool, Flag("Print each whole answer as one line of JSON.", name="--json")],
    "out": Annotated[str, Flag("Save answers to a .json file or a folder.", "PATH")],
    **_URL,
    "jobs": Annotated[int, Flag("Files to work on at once.", "N", least=1, most=1024)],
    "scheduler": Annotated[str, Flag("Work on this Dask cluster.", "ADDRESS")],
}
_FORMAT = {"format": Annotated[ExportFormat | None, Flag("Default: as the extension says.")]}
_SERVE = {
    "host": Annotated[str, Flag("Default: LOEWNER_HOST, or 127.0.0.1.", "ADDRESS")],
    "port": Annotated[int, Flag("Default: LOEWNER_PORT, or 8000.", "N")],
    "workers": Annotated[int, Flag("Processes. Default: LOEWNER_WORKERS, or one per core up to 4.", "N")],
}


def _version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        typer.echo(f"loewner {version('loewner')}")
        raise typer.Exit


@app.callback()
def _about(version: bool = typer.Option(False, "--version", callback=_version, help="Show the version.")) -> None:
    """State-space models from noisy frequency-response data, and how far to trust them.

    Start with: loewner fit dut.s2p
    """


def _add(command: Command) -> None:
    def run(files: _Files, **given: Any) -> None:
        from loewner.client.cli.batch import Batch

        options = {name: given.pop(name) for name in command.options}
        raise typer.Exit(Batch(command, files, options, **given).run())

    app.command(command.name, help=command.report.__doc__)(with_flags(run, command.options | command.extras | _BATCH))


def export(model: _Saved, out: _ExportTo, **options: Any) -> None:
    """Write a model as MAT, NPZ, SPICE, Touchstone or CSV.

    By default the subcircuit is named after the file, and the frequencies are the saved answer's.
    """
    from loewner.client.cli import exporting

    raise typer.Exit(exporting.export(model, out, url=options.pop("url"), options=options))


def serve(**settings: Any) -> None:
    """Start the HTTP service and its web page."""
    from loewner.service import server

    server.serve(**settings)


for _command in COMMANDS:
    _add(_command)
app.command()(with_flags(export, _FORMAT | ExportOptions.__annotations__ | _URL))
app.command()(with_flags(serve, _SERVE))
