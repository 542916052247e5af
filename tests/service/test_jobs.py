"""Whose fault a failure is."""

import math
from dataclasses import replace

import numpy as np
import pytest
import scipy.linalg
from pydantic import create_model

from loewner.schemas.base import Part
from loewner.service.jobs import run
from loewner.service.routes import ROUTES
from tests.support.watching import QUICK, code

Result = create_model("Result", __base__=Part, error=(float, ...))
BREAKDOWNS = {
    "singular": lambda: np.linalg.inv(np.zeros((2, 2))),
    "no convergence": lambda: np.linalg.svd(np.full((2, 2), np.nan)),
    "not finite": lambda: scipy.linalg.qr(np.full((2, 2), np.inf)),
    "overflow": lambda: math.exp(1e9),
    "zero": lambda: 1.0 / float(np.float64(0)),
    "no integer": lambda: int(np.nan),
    "an answer with no value": lambda: Result.by_name(error=np.nan),
}
BUGS = {
    "shapes": lambda: np.ones(2) + np.ones(3),
    "not square": lambda: np.linalg.inv(np.ones((2, 3))),
    "empty": lambda: np.array([]).max(),
    "a count of zero": lambda: 1 // len(()),
    "a missing field": lambda: Result.by_name(),
    "a missing key": lambda: {}["pole"],
}


@pytest.mark.parametrize("case", BREAKDOWNS | BUGS)
def test_only_a_breakdown_is_blamed_on_the_numbers_and_both_are_logged(case, monkeypatch, caplog):
    fail = (BREAKDOWNS | BUGS)[case]
    monkeypatch.setitem(ROUTES, QUICK.route, replace(ROUTES[QUICK.route], function=lambda _: fail()))
    caplog.set_level("WARNING", "loewner")
    assert code(run(QUICK)) == ((422, "numerical_failure") if case in BREAKDOWNS else (500, "internal_error"))
    [record] = caplog.records
    assert "test_jobs.py" in caplog.text.partition("Traceback")[2]
    assert str(record.exc_info[1]) in caplog.text
