"""The `loewner` command. What is slow to import is loaded only once a command runs."""

from pathlib import Path
from typing import Annotated

import typer

from loewner.client.commands import flags

# Plain help: rich takes longer to import than all the rest.
app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    epilog="Exit codes: 0 good; 2 usage; 3 answered, but not to be trusted; 4 bad input; 5 no answer from the "
    "service or its workers; 6 not saved. With many files, the highest.",
)

_OF_THE_BATCH = ("as_json", "out", "report", "max_error", "url", "jobs", "scheduler")
_FIELDS = {"test_hz": "test_points", "candidate_hz": "candidates"}


def _run(route: str, files: list[Path], context: typer.Context) -> None:
    """Flags that are not the batch's own go to the service as options."""
    from loewner.client.commands.batch import Batch

    given = {name: x for name, x in context.params.items() if name != "files"}
    if "enforce_passivity" in given:  # its absence must not overrule a JSON request
        given["enforce_passivity"] = given["enforce_passivity"] or None
    options = {_FIELDS.get(name, name): x for name, x in given.items() if name not in _OF_THE_BATCH}
    raise typer.Exit(Batch(route, files, options, **{k: x for k, x in given.items() if k in _OF_THE_BATCH}).run())


def _version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        typer.echo(f"loewner {version('loewner')}")
        raise typer.Exit


@app.callback()
def _about(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """State-space models from noisy frequency-response data, and how far to trust them.

    Start with: loewner fit dut.s2p
    """


@app.command()
def fit(
    context: typer.Context,
    files: flags.Files,
    order: flags.Poles = None,
    sigma: flags.Sigma = None,
    noise: flags.Noise = None,
    stable: flags.Stable = None,
    delay: flags.Delay = None,
    enforce_passivity: flags.EnforcePassivity = False,
    reference_impedance: flags.Impedance = None,
    max_error: flags.MaxError = None,
    confidence: flags.Confidence = None,
    test_hz: flags.TestHz = None,
    entry: flags.Entry = None,
    quantity: flags.Quantity = None,
    columns: flags.Columns = None,
    table: flags.Table = None,
    sheet: flags.Sheet = None,
    decimal: flags.Decimal = None,
    encoding: flags.Encoding = None,
    as_json: flags.AsJson = False,
    out: flags.Out = None,
    report: flags.Report = None,
    url: flags.Url = None,
    jobs: flags.Jobs = None,
    scheduler: flags.Scheduler = None,
) -> None:
    """Fit a model to each sweep, with error bars and a verdict."""
    _run("fit", files, context)


@app.command()
def interpolate(
    context: typer.Context,
    files: flags.Files,
    sigma: flags.Sigma = None,
    noise: flags.Noise = None,
    order: flags.Order = None,
    partition: flags.Partition = None,
    conjugate: flags.Conjugate = None,
    confidence: flags.Confidence = None,
    test_hz: flags.TestHz = None,
    entry: flags.Entry = None,
    quantity: flags.Quantity = None,
    columns: flags.Columns = None,
    table: flags.Table = None,
    sheet: flags.Sheet = None,
    decimal: flags.Decimal = None,
    encoding: flags.Encoding = None,
    as_json: flags.AsJson = False,
    out: flags.Out = None,
    report: flags.Report = None,
    url: flags.Url = None,
    jobs: flags.Jobs = None,
    scheduler: flags.Scheduler = None,
) -> None:
    """Build the Loewner model, with bounds on the effect of noise.

    It needs --sigma, and for a whole sweep usually --order auto.
    """
    _run("interpolate", files, context)


@app.command()
def design(
    context: typer.Context,
    files: flags.Files,
    order: flags.DesignOrder = None,
    sigma: flags.Sigma = None,
    noise: flags.Noise = None,
    candidate_hz: flags.CandidateHz = None,
    test_hz: flags.TestHz = None,
    entry: flags.Entry = None,
    quantity: flags.Quantity = None,
    columns: flags.Columns = None,
    table: flags.Table = None,
    sheet: flags.Sheet = None,
    decimal: flags.Decimal = None,
    encoding: flags.Encoding = None,
    as_json: flags.AsJson = False,
    out: flags.Out = None,
    url: flags.Url = None,
    jobs: flags.Jobs = None,
    scheduler: flags.Scheduler = None,
) -> None:
    """Choose where to measure, from a pilot sweep or a model."""
    _run("design", files, context)


@app.command()
def study(
    context: typer.Context,
    files: flags.Files,
    sigmas: flags.Sigmas = None,
    replicates: flags.Replicates = None,
    seed: flags.Seed = None,
    noise: flags.Noise = None,
    order: flags.Order = None,
    partition: flags.Partition = None,
    conjugate: flags.Conjugate = None,
    confidence: flags.Confidence = None,
    test_hz: flags.TestHz = None,
    entry: flags.Entry = None,
    quantity: flags.Quantity = None,
    columns: flags.Columns = None,
    table: flags.Table = None,
    sheet: flags.Sheet = None,
    decimal: flags.Decimal = None,
    encoding: flags.Encoding = None,
    as_json: flags.AsJson = False,
    out: flags.Out = None,
    url: flags.Url = None,
    jobs: flags.Jobs = None,
    scheduler: flags.Scheduler = None,
) -> None:
    """Add noise to the samples, and see how the error grows.

    It needs --sigmas. The samples count as exact.
    """
    _run("study", files, context)


@app.command()
def read(
    context: typer.Context,
    files: flags.Files,
    entry: flags.Entry = None,
    quantity: flags.Quantity = None,
    columns: flags.Columns = None,
    table: flags.Table = None,
    sheet: flags.Sheet = None,
    decimal: flags.Decimal = None,
    encoding: flags.Encoding = None,
    as_json: flags.AsJson = False,
    out: flags.Out = None,
    url: flags.Url = None,
    jobs: flags.Jobs = None,
    scheduler: flags.Scheduler = None,
) -> None:
    """Show how an instrument's file is read."""
    _run("read", files, context)


@app.command()
def export(
    model: flags.Saved,
    out: flags.ExportTo,
    format: flags.Format = None,
    hz: flags.Hz = None,
    name: flags.Name = None,
    quantity: flags.Quantity = None,
    reference_impedance: flags.Impedance = None,
    url: flags.Url = None,
) -> None:
    """Write a model as MAT, NPZ, SPICE, Touchstone or CSV."""
    from loewner.client.commands import exporting

    labels = {"name": name, "quantity": quantity, "reference_impedance": reference_impedance}
    raise typer.Exit(exporting.export(model, out, {"format": format, "points": hz, **labels}, url))


@app.command()
def serve(host: flags.Host = None, port: flags.Port = None, workers: flags.Workers = None) -> None:
    """Start the HTTP service and its web page."""
    from loewner.service import server

    server.serve(host, port, workers)


def main() -> None:
    app()
