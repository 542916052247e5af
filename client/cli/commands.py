"""The commands that take many files. Each is one function: its docstring is the help, and it words the answer.

The first line that it returns says what matters most. A command calls the route that has its name.
"""

import cmath
import math
import textwrap
from collections.abc import Callable, Iterator
from typing import Annotated, Any, Literal, NamedTuple

from loewner.client.cli.flags import in_flags
from loewner.client.cli.formatting import amount, count, determined, figure, percent, prefixed, reading, table
from loewner.client.options import Brief, DesignOptions, FileOptions, FitOptions, Flag, InterpolateOptions, StudyOptions
from loewner.client.transport.wire import Json

# So that a report fits on one screen. --json gives everything.
_WIDTH, _MOST_ROWS, _MOST_BANDS, _SAMPLES_AT_EACH_END = 100, 30, 3, 3

_OF_UNITS = {
    "each_pass": Annotated[bool, Flag("Take a file's passes one by one, and do not pool them.", name="--each-pass")],
    "report": Annotated[str, Flag("Save plots to an .html file or a folder.", "PATH")],
    "csv": Annotated[str, Flag("Save one row for each file: its result, margins and readings.", "FILE")],
}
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
        headline = (
            f"{answer['mask']['result'].upper()} by the mask; the model: {headline}" if answer.get("mask") else headline
        )
        lines = [*([f"NOT TO BE TRUSTED: {doubt}."] if doubt else []), *details[:1], *_decisions(answer), *details[1:]]
        lines += [
            f"warning: {warning['message']}"
            for warning in answer["warnings"]
            if warning["message"] not in "\n".join(details)
        ]
        return [f"{name}: {headline}", *(f"  {part}" for line in lines for part in _wrapped(self.worded(line)))]

    def worded(self, message: str) -> str:
        return in_flags(message, self.options)


COMMANDS: list[Command] = []


def command(
    options: Any = None, extras: Json | None = None, *, uploads: bool = False, takes: Input = "samples", **named: Any
) -> Callable[[Report], None]:
    """`options` is the route's class of them. `named` are those that the client's method has as its own arguments."""
    own = (options.__annotations__ if options else {}) | named
    every = own if takes == "model" else own | FileOptions.__annotations__
    return lambda f: COMMANDS.append(Command(f.__name__, f, own, every, extras or {}, uploads, takes))


def _wrapped(line: str) -> list[str]:
    is_table = line.startswith(" ")
    return [line] if is_table else textwrap.wrap(line, _WIDTH - 2, subsequent_indent="  ", break_on_hyphens=False)


def _decisions(answer: Json) -> list[str]:
    readings = [(one["name"], reading(one)) for one in answer.get("readings") or ()]
    mask = answer.get("mask") or {"limits": [], "message": ""}
    limits = [
        (
            str(number),
            one["result"],
            amount(one["margin"], one["uncertainty"], one["unit"]),
            "" if one["worst_hz"] is None else prefixed(one["worst_hz"], "Hz"),
        )
        for number, one in enumerate(mask["limits"], 1)
    ]
    return [
        mask["message"],
        *table(("limit", "result", "margin +/- guard band", "at"), limits),
        *table(("reading", "value +/- standard error"), readings),
    ]


def _facts(answer: Json) -> str:
    noise, delay = answer.get("noise"), answer.get("model", {}).get("delay")
    facts = [{True: "stable", False: "NOT stable", None: "singular"}[answer["stable"]]]
    facts += [f"delay {prefixed(delay, 's')}"] if delay else []
    if noise:
        sigma = "per sample" if isinstance(noise["sigma"], list) else figure(noise["sigma"])
        facts += [f"{noise['kind']} sigma {sigma} ({'estimated' if noise['estimated'] else 'given'})"]
        facts += [f"noise floor {figure(noise['floor'])}"] if noise.get("floor") else []
        facts += ["noise uneven along the sweep"] if noise.get("sigma_by_sample") else []
    fixed = (answer.get("condensed") or {}).get("fixed_poles", {}).get("re")
    facts += [f"{count(len(fixed), 'more pole')} fixed outside the band"] if fixed else []
    outliers = (answer.get("quality") or {}).get("outliers")
    return "model: " + ", ".join(facts + ([f"{count(len(outliers), 'outlier')} left out"] if outliers else []))


def _largest(shares: list[float | None]) -> str:
    largest = max((x for x in shares if x is not None), default=None)
    return "over 100%" if largest and largest > 1 else percent(largest)


def _cut(headings: tuple[str, ...], rows: list[tuple[str, ...]]) -> list[str]:
    more = len(rows) - _MOST_ROWS
    return [*table(headings, rows[:_MOST_ROWS]), *([f"  and {more:,} more, which --json lists"] if more > 0 else [])]


@command(FitOptions, _MAX_ERROR | _OF_UNITS, uploads=True, brief=Brief)
def fit(answer: Json) -> list[str]:
    """Fit a model to each sweep, with error bars and a verdict."""
    quality, resonances = answer["quality"], answer.get("resonances")
    others = answer["order"] - 2 * len(resonances) if resonances else 0
    # A device with no resonance, such as a cell or a low-pass, is told by its poles.
    rows = [
        (
            determined(mode["frequency_hz"], mode["frequency_hz_std"], "Hz"),
            "real pole" if mode["q"] is None and mode["damping"] != 0 else determined(mode["q"], mode["q_std"]),
            "" if mode["q"] is None and mode["damping"] != 0 else determined(mode["damping"], mode["damping_std"]),
        )
        for mode in resonances or answer.get("modes", ())
    ]
    return [
        f"{quality['verdict']}, order {answer['order']}, error {percent(quality['relative_error'])}",
        quality["message"],
        *_cut(("resonance" if resonances else "pole", "Q", "damping"), [*rows]),
        f"  and {count(others, 'other pole')}, which --json lists" if others > 0 else "",
        _facts(answer),
        *_passivity(answer.get("passivity")),
        f"Kramers-Kronig test: {answer['kramers_kronig']['result']}" if answer.get("kramers_kronig") else "",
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


@command(InterpolateOptions, _OF_UNITS, uploads=True, brief=Brief)
def interpolate(answer: Json) -> list[str]:
    """Build the Loewner model, with bounds on the effect of noise.

    It uses the whole sweep. With --sigma it passes through raw samples, unless you add --condense.
    """
    summary, misfit = answer["summary"], answer["misfit"]
    rows = [
        (
            name,
            f"{summary[f'{name}_admissible']} of {summary['test_points']}",
            "any" if answer.get("order") == 0 else figure(summary[f"{name}_max_sigma"]),
            _largest(answer["bounds"][name]["relative_bound"]),
        )
        for name in ("componentwise", "normwise")
        if "bounds" in answer
    ]
    order = answer["order"] if "order" in answer else answer["model"]["order"]
    stable = {True: "stable", False: "NOT stable", None: "singular"}[answer["stable"]]
    return [
        f"{'passed' if summary['passed'] else 'failed'}, order {order}, {stable}",
        summary["message"],
        *table(("bound", "admissible at", "sigma threshold", "largest bound"), rows),
        _facts(answer),
        f"misfit: {percent(misfit['relative_rms'])} at {count(misfit['samples'], 'sample')}" if misfit else "",
        f"basis: {summary['basis']}" if "basis" in summary and summary["passed"] else "",
    ]


@command(
    takes="model",
    points=Annotated[Any, Flag("The frequencies.", "HZ", "--hz")],
    times=Annotated[Any, Flag("For the step and impulse responses, in seconds.", "LIST")],
)
def evaluate(answer: Json) -> list[str]:
    """Give a saved model's frequency response, or its step and impulse responses."""
    lines = []
    if answer["response"]:
        rows = []
        for (where, entry, re), (_, _, im) in zip(
            *(_entries(answer.get("hz"), answer["response"][k]) for k in ("re", "im")), strict=True
        ):
            H = None if re is None else complex(re, im)
            polar = (figure(20 * math.log10(abs(H)), 6), figure(math.degrees(cmath.phase(H)), 6)) if H else ("-", "-")
            rows.append((figure(where, 9), *entry, figure(re, 6), figure(im, 6), *polar))
        lines += table(("Hz", *["entry"] * len(entry), "real", "imaginary", "dB", "deg"), rows)
    if answer["step"]:
        both = zip(*(_entries(answer.get("times"), answer[k]) for k in ("step", "impulse")), strict=True)
        rows = [(figure(t, 9), *entry, figure(x, 6), figure(y, 6)) for (t, entry, x), (_, _, y) in both]
        lines += table(("seconds", *["entry"] * (len(rows[0]) - 3), "step", "impulse"), rows)
    return ["response", *lines]


def _entries(places: list[float] | None, values: list[Any]) -> Iterator[tuple[float | None, list[str], Any]]:
    """Each value with its frequency or time, and for several responses its entry."""
    for k, x in enumerate(values):
        where = places[k] if places else None
        if isinstance(x, list):
            yield from ((where, [f"{i},{j}"], y) for i, row in enumerate(x, 1) for j, y in enumerate(row, 1))
        else:
            yield where, [], x


@command(DesignOptions, takes="either", order=Annotated[int, Flag("Of the interpolant. Required.", "N", least=1)])
def design(answer: Json) -> list[str]:
    """Choose where to measure, from a pilot sweep or a model."""
    plans = [
        (name, *(figure(plan["sigma_threshold"][k]) for k in ("componentwise", "normwise")), figure(plan["misfit"]))
        for name, plan in (("these", answer), ("log-spaced", answer["log_spaced"]))
    ]
    left = answer["partition"]["left"]
    rows = [(prefixed(hz, "Hz", digits=7), "left" if k in left else "right") for k, hz in enumerate(answer["hz"])]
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
        f"passes: {answer['passes']}" if answer.get("passes", 1) > 1 else "",
        f"labels: {', '.join(answer['labels'])}" if answer["labels"] else "",
        f"reference: {', '.join(figure(x, 6) for x in ohms)} ohms" if ohms else "",
        *table(("frequency", f"real{entry}", f"imaginary{entry}"), rows),
    ]
