"""The commands that take many files. Each is one function: its docstring is the help, and it words the answer.

The first line that it returns says what matters most. A command calls the route that has its name.
"""

import textwrap
from collections.abc import Callable
from typing import Annotated, Any, Literal, NamedTuple

from loewner.client.cli.formatting import count, figure, percent, prefixed, table, uncertain
from loewner.client.options import DesignOptions, FileOptions, FitOptions, Flag, InterpolateOptions, Sigma, StudyOptions
from loewner.client.transport.wire import Json

# So that a report fits on one screen. --json gives everything.
_WIDTH, _MOST_MODES, _MOST_BANDS, _SAMPLES_AT_EACH_END = 100, 30, 3, 3

_REPORT = {"report": Annotated[str, Flag("Save plots to an .html file or a folder.", "PATH")]}
_MAX_ERROR = {"max_error": Annotated[float, Flag("Exit with 3 above this relative error, such as 2%.", "SHARE")]}

Report = Callable[[Json], list[str]]
Input = Literal["samples", "model", "either"]


class Command(NamedTuple):
    name: str
    report: Report
    fields: Json  # the route's own options
    options: Json  # those, and the ones for reading a file
    extras: Json  # flags that go to the batch, and not to the service
    uploads: bool  # the route has a twin under /v1/files
    takes: Input

    def describe(self, name: str, answer: Json, doubt: str | None) -> list[str]:
        headline, *details = self.report(answer)
        lines = [*([f"NOT TO BE TRUSTED: {doubt}."] if doubt else []), *details]
        lines += [f"warning: {warning['message']}" for warning in answer["warnings"]]
        return [f"{name}: {headline}", *(f"  {part}" for line in lines for part in _wrapped(line))]


COMMANDS: list[Command] = []


def command(
    options: Any = None, extras: Json | None = None, *, uploads: bool = False, takes: Input = "samples", **named: Any
) -> Callable[[Report], None]:
    """`options` is the route's class of them. `named` are those that the client's method has as its own arguments."""
    own = named | (options.__annotations__ if options else {})
    every = own if takes == "model" else own | FileOptions.__annotations__
    return lambda f: COMMANDS.append(Command(f.__name__, f, own, every, extras or {}, uploads, takes))


def _wrapped(line: str) -> list[str]:
    is_table = line.startswith(" ")
    return [line] if is_table else textwrap.wrap(line, _WIDTH - 2, subsequent_indent="  ", break_on_hyphens=False)


@command(FitOptions, _MAX_ERROR | _REPORT, uploads=True)
def fit(answer: Json) -> list[str]:
    """Fit a model to each sweep, with error bars and a verdict."""
    quality, noise, modes = answer["quality"], answer["noise"], answer["modes"]
    sigma = "per sample" if isinstance(noise["sigma"], list) else figure(noise["sigma"])
    facts = [
        "stable" if answer["stable"] else "NOT stable",
        *([f"delay {prefixed(answer['delay'], 's')}"] if answer["delay"] else []),
        f"{noise['kind']} sigma {sigma} ({'estimated' if noise['estimated'] else 'given'})",
        *([f"noise floor {figure(noise['floor'])}"] if noise["floor"] else []),
        *([f"{count(len(quality['outliers']), 'outlier')} left out"] if quality["outliers"] else []),
    ]
    rows = [
        (
            prefixed(mode["frequency_hz"], "Hz", mode["frequency_hz_std"]),
            "real pole" if mode["q"] is None and mode["damping"] != 0 else uncertain(mode["q"], mode["q_std"]),
            uncertain(mode["damping"], mode["damping_std"]),
        )
        for mode in modes[:_MOST_MODES]
    ]
    return [
        f"{quality['verdict']}, order {answer['order']}, error {percent(quality['relative_error'])}",
        quality["message"],
        f"model: {', '.join(facts)}",
        *_passivity(answer["passivity"]),
        *table(("frequency", "Q", "damping"), rows),
        *([f"  and {count(len(modes) - len(rows), 'more mode')}, which --json lists"] if modes[len(rows) :] else []),
    ]


def _passivity(passivity: Json | None) -> list[str]:
    if passivity is None:
        return []
    if passivity["passive"] is not False:
        return [
            "passive: " + ("enforced" if passivity["enforced"] else "yes" if passivity["passive"] else "not checked")
        ]
    violations = passivity["violations"]
    bands = [
        f"{prefixed(band['low_hz'], 'Hz')} to {prefixed(band['high_hz'], 'Hz')} "
        f"(peak {'unbounded' if band['peak'] is None else figure(band['peak'], 5)})"
        for band in violations[:_MOST_BANDS]
    ]
    more = f" and {len(violations) - len(bands)} more" if violations[len(bands) :] else ""
    return [f"passive: NO, from {', '.join(bands)}{more}" if bands else f"passive: NO. {passivity['reason']}"]


@command(InterpolateOptions, _REPORT, uploads=True, sigma=Sigma)
def interpolate(answer: Json) -> list[str]:
    """Build the Loewner model, with bounds on the effect of noise.

    It needs --sigma, and for a whole sweep usually --order auto.
    """
    summary, misfit = answer["summary"], answer["misfit"]
    rows = [
        (
            name,
            f"{summary[f'{name}_admissible']} of {summary['test_points']}",
            figure(summary[f"{name}_max_sigma"]),
            percent(max((x for x in answer["bounds"][name]["relative_bound"] if x is not None), default=None)),
        )
        for name in ("componentwise", "normwise")
    ]
    stable = {True: "stable", False: "NOT stable", None: "singular"}[answer["stable"]]
    left_out = (
        f"misfit: {percent(misfit['relative_rms'])} at {count(misfit['samples'], 'other sample')}" if misfit else ""
    )
    return [
        f"{'passed' if summary['passed'] else 'failed'}, order {answer['model']['order']}, {stable}",
        summary["message"],
        *table(("bound", "admissible at", "sigma for all points", "largest where admissible"), rows),
        left_out,
    ]


@command(DesignOptions, takes="either", order=Annotated[int, Flag("Of the interpolant. Required.", "N", least=1)])
def design(answer: Json) -> list[str]:
    """Choose where to measure, from a pilot sweep or a model."""
    plans = [
        (name, *(figure(plan["sigma_threshold"][k]) for k in ("componentwise", "normwise")), figure(plan["misfit"]))
        for name, plan in (("these", answer), ("log-spaced", answer["log_spaced"]))
    ]
    left = answer["partition"]["left"]
    rows = [(prefixed(hz, "Hz", digits=9), "left" if k in left else "right") for k, hz in enumerate(answer["hz"])]
    return [
        f"for order {answer['order']}, measure at",
        *table(("frequency", "side"), rows),
        "predicted:",
        *table(("frequencies", "componentwise threshold", "normwise threshold", "misfit"), plans),
    ]


@command(StudyOptions, sigmas=Annotated[list[float], Flag("Noise levels.", "LIST")])
def study(answer: Json) -> list[str]:
    """Add noise to the samples, and see how the error grows.

    It needs --sigmas. The samples count as exact.
    """
    bounds = ("componentwise", "normwise")
    rows = [
        (
            figure(sigma),
            *(figure(answer["error"][name][k]) for name in ("mean", "max")),
            " / ".join(str(answer["violations"][name][k]) for name in bounds),
            " / ".join(percent(answer["coverage"][name][k]) for name in bounds),
            figure(answer["h2_error"][k]),
        )
        for k, sigma in enumerate(answer["sigmas"])
    ]
    return [
        f"order {answer['order']}, slope {figure(answer['slope'])}, {count(answer['test_point_count'], 'test point')}",
        *table(("sigma", "mean error", "max error", "not admissible", "coverage", "H2 error"), rows),
        "Pairs are componentwise / normwise.",
    ]


@command(FileOptions, uploads=True)
def read(answer: Json) -> list[str]:
    """Show how an instrument's file is read."""
    hz, re, im = answer["points"]["hz"], answer["values"]["re"], answer["values"]["im"]
    outputs, inputs, ends = len(re[0]), len(re[0][0]), _SAMPLES_AT_EACH_END
    shown = sorted({*range(len(hz))[:ends], *range(len(hz))[-ends:]})
    rows = [(prefixed(hz[k], "Hz", digits=9), figure(re[k][0][0], 6), figure(im[k][0][0], 6)) for k in shown]
    if len(shown) < len(hz):
        rows.insert(ends, ("...", "", ""))
    entry, ohms = " of 1,1" if outputs * inputs > 1 else "", answer["reference_impedance"]
    return [
        f"{answer['format']}, {answer['quantity']}, {count(len(hz), 'sample')} of {count(outputs, 'output')} and "
        f"{count(inputs, 'input')}, {prefixed(hz[0], 'Hz')} to {prefixed(hz[-1], 'Hz')}",
        f"labels: {', '.join(answer['labels'])}" if answer["labels"] else "",
        f"reference: {', '.join(figure(x, 6) for x in ohms)} ohms" if ohms else "",
        *table(("frequency", f"real{entry}", f"imaginary{entry}"), rows),
    ]
