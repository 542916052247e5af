"""An answer as one HTML file that needs no network, drawn by the page's own scripts."""

import html
import json
import re
from copy import deepcopy
from typing import Any

import numpy as np

from loewner.core.arrays import TWO_PI
from loewner.core.band import in_band
from loewner.schemas.arrays import ComplexArray
from loewner.schemas.model import ModelDocument
from loewner.service.page.assets import STATIC, plotly_script

_IMPORT = re.compile(r'^import \{[^}]*\} from "\./([\w-]+\.js)";\n', re.MULTILINE)
_POLICY = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data: blob:"


def render_report(
    kind: str, answer: dict[str, Any], samples: dict[str, Any], title: str, options: dict[str, Any]
) -> str:
    """`kind` is fit or interpolate, with its `answer` and `options`. `samples` is the answer of /v1/files/read.

    The samples may be the whole file's or those of `options["entry"]` alone. Indices in the answer must count
    them in their order. The band is drawn between the answer's test points, so ask for enough of them.
    """
    answer, samples = _rising(answer, samples, options.get("band_hz"))
    shown = {name: value for name, value in options.items() if name not in ("points", "values", "test_points")}
    hz, limits = samples["points"]["hz"], options.get("mask") or ()
    # The scripts can evaluate only a fit, from its residues.
    references = [limit.get("reference") and _response(limit["reference"], hz) for limit in limits]
    content = {"kind": kind, "answer": answer, "samples": samples, "options": shown, "references": references}
    if kind == "interpolate":
        content["evaluated"] = {"hz": hz, "response": _response(answer["model"], hz)}
    data = json.dumps(content, separators=(",", ":"), allow_nan=False, default=str).replace("<", "\\u003c")
    name = html.escape(title.encode(errors="replace").decode())  # a file's name need not be valid Unicode
    return f"""<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{_POLICY}">
<title>{name} · Loewner</title>
<link rel="icon" href="data:,">
<style>{(STATIC / "page.css").read_text(encoding="utf-8")}</style>
</head>
<body class="report">
<header><span class="brand">Loewner</span><h1>{name}</h1></header>
<main id="report"><noscript>The figures need JavaScript.</noscript></main>
<script type="application/json" id="content">{data}</script>
<script>{plotly_script().decode()}</script>
<script type="module">{_bundle("report.js", set())}</script>
</body>
</html>
"""


def _response(document: dict[str, Any], hz: list[float]) -> dict[str, Any]:
    model = ModelDocument.model_validate(document).for_core()
    with np.errstate(all="ignore"):
        return ComplexArray.model_validate(model(1j * TWO_PI * np.array(hz, dtype=float))).model_dump()


def _rising(
    answer: dict[str, Any], samples: dict[str, Any], band_hz: list[float] | None
) -> tuple[dict[str, Any], dict[str, Any]]:
    """The figures need rising frequencies. A JSON request's come in any order, and the answer's indices follow it."""
    answer, hz = deepcopy(answer), samples["points"]["hz"]
    order = sorted(range(len(hz)), key=hz.__getitem__)
    place = {old: new for new, old in enumerate(order)}
    if "quality" in answer:
        answer["quality"]["outliers"] = sorted(place[k] for k in answer["quality"]["outliers"])
    elif not answer["condensed"]:
        answer["partition"] = {side: [place[k] for k in used] for side, used in answer["partition"].items()}
    noise = answer["noise"]
    if isinstance(noise["sigma"], list):
        noise["sigma"] = [noise["sigma"][k] for k in order]
    if noise["sigma_by_sample"]:  # of just the samples in the band
        rows = in_band(1j * TWO_PI * np.array(hz, dtype=float), np.array(band_hz) if band_hz else None, None)[0]
        noise["sigma_by_sample"] = [noise["sigma_by_sample"][k] for k in np.argsort([place[row] for row in rows])]
    values = {part: [values[k] for k in order] for part, values in samples["values"].items()}
    return answer, samples | {"points": {"hz": sorted(hz)}, "values": values}


def _bundle(name: str, seen: set[str]) -> str:
    """A module after those that it imports. They then share one scope, so their top-level names must differ."""
    if name in seen:
        return ""
    seen.add(name)
    source = (STATIC / name).read_text(encoding="utf-8")
    return "".join(_bundle(imported, seen) for imported in _IMPORT.findall(source)) + _IMPORT.sub("", source)
