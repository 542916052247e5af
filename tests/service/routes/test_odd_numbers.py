"""Well-formed requests with odd numbers in them, which a fuzzer of the schema seldom reaches."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.calls import parts, reply

pytestmark = pytest.mark.slow

special = st.sampled_from([0.0, 1.0, -1.0, 2.0, 1 + 2e-16, 1e-30, 1e30, 1e-9, 1e9])
numbers = special | st.floats(-100, 100).map(lambda x: round(x, 3))


@st.composite
def samples(draw, entries=()):
    count = draw(st.integers(0, 14))
    size = count * int(np.prod(entries))
    re, im = (np.reshape(draw(st.lists(numbers, min_size=size, max_size=size)), (count, *entries)) for _ in "ri")
    x, y = (draw(st.lists(numbers, min_size=count, max_size=count)) for _ in "xy")
    points = draw(st.sampled_from([{"hz": np.abs(x).tolist()}, {"rad_s": x}, {"re": x, "im": y}]))
    return {"points": points, "values": parts(re + 1j * im)}


def options(**choices):
    return st.fixed_dictionaries({}, optional={name: st.sampled_from(x) for name, x in choices.items()})


def answered(route, **request):
    status, answer = reply(route, **request)
    # Off the imaginary axis a pole can land exactly on a sample, or a delay's factor overflow.
    may_break = any(request["points"].get("re", []))
    return status == 200 or (status == 422 and (may_break or answer["code"] != "numerical_failure"))


NOISE, SIGMA = ["relative", "absolute"], [1e-30, 1e-3, 1e30]
interpolating = options(noise=NOISE, conjugate=[True, False], order=[1, 2, 4, "auto"], partition=["halves", "best"])


@settings(max_examples=150)
@given(samples(), interpolating, st.sampled_from(SIGMA))
def test_interpolate(data, more, sigma):
    assert answered("interpolate", **data, **more, sigma=sigma)


WHOLE = {"from_hz": 0, "to_hz": 50}
deciding = options(
    readings=["loop", "filter", "impedance", "resonator"],
    mask=[[WHOLE | {"min_db": 0, "max_deg": 9}], [{"reading": "q_loaded", "min": 1}, WHOLE | {"max_db": 0}]],
    brief=[True],
)


@settings(max_examples=80)
@given(samples(), options(noise=NOISE, sigma=SIGMA, order=[1, 2, 3], delay=[0, 1], condense=[True]), deciding)
def test_condense(data, more, questions):
    assert answered("interpolate", **data, **more, **questions)


@given(samples(), interpolating | options(condense=[True]))
def test_study(data, more):
    assert answered("study", **data, **more, sigmas=SIGMA, replicates=1)


@given(samples(), options(noise=NOISE, sigma=SIGMA), st.integers(1, 6))
def test_design(data, more, order):
    assert answered("design", **data, **more, order=order)


@settings(max_examples=150)
@given(
    samples() | samples((2, 2)),
    options(noise=NOISE, sigma=SIGMA, order=[0, 1, 3], stable=[False], delay=[0, 1], quantity=["S", "Z"]),
    deciding,
)
def test_fit(data, more, questions):
    assert answered("fit", **data, **more, **questions)
