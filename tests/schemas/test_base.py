"""Options and results pass by name, so a name that only one side has would be lost in silence."""

from dataclasses import dataclass
from inspect import signature
from types import SimpleNamespace

import numpy as np
import pytest

from loewner.core.decisions.decide import Questions
from loewner.core.errors import Notice
from loewner.core.fitting.options import FitOptions
from loewner.core.interpolation.design import Brief
from loewner.core.interpolation.options import InterpolationOptions
from loewner.formats.exporting import export
from loewner.formats.reading import ReadOptions
from loewner.schemas.arrays import ComplexArray
from loewner.schemas.base import Answer
from loewner.schemas.files import FileOptions
from loewner.service.routes import ROUTES

SAMPLES = {"points", "values", "test_points"}
DECIDING = {*signature(Questions).parameters, "brief", "reference_impedance"}


@pytest.mark.parametrize(
    ("route", "target", "used_by_the_route"),
    [
        ("fit", FitOptions, {*SAMPLES, *DECIDING, "band_hz"}),
        ("interpolate", InterpolationOptions, {*SAMPLES, *DECIDING}),
        ("study", InterpolationOptions, {*SAMPLES, "sigmas", "replicates", "seed"}),
        ("design", Brief, {"points", "values", "model"}),
        ("export", export, set()),
        ("files/read", ReadOptions, {"entry"}),
    ],
)
def test_every_option_reaches_the_core(route, target, used_by_the_route):
    assert ROUTES[route].request.model_fields.keys() - signature(target).parameters.keys() <= used_by_the_route


@pytest.mark.parametrize("route", ["fit", "interpolate"])
def test_a_file_route_has_its_twins_options(route):
    twin, own = (ROUTES[name].request.model_fields.keys() for name in (route, f"files/{route}"))
    assert own == (twin - {"points", "values"}) | FileOptions.model_fields.keys()


def test_a_result_takes_its_form_on_the_wire():
    @dataclass
    class Result:
        level: float
        band: np.ndarray
        poles: np.ndarray
        notices: tuple

    class Reply(Answer):
        level: float | None
        band: list[float | None]
        poles: ComplexArray
        order: int

    result = Result(np.nan, np.array([1, np.inf]), np.array([1 + 2j, np.inf]), 2 * (Notice("outliers", "Two."),))
    assert Reply.by_name(result, order=np.int64(2)).model_dump() == {
        "warnings": [{"code": "outliers", "message": "Two."}],
        "level": None,
        "band": [1, None],
        "poles": {"re": [1, None], "im": [2, None]},
        "order": 2,
    }


def test_warnings_come_before_mere_notes():
    found = SimpleNamespace(notices=[Notice("columns_skipped", "a"), Notice("outliers", "b"), Notice("overflow", "c")])
    assert [warning.message for warning in Answer.by_name(found).warnings] == ["b", "c", "a"]
