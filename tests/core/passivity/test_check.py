from dataclasses import astuple, replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from loewner.core.errors import InputError
from loewner.core.passivity import check_passivity
from loewner.core.passivity.crossings import crossings
from loewner.core.passivity.gauge import gauge_of
from tests.support.rationals import lossless, random_rational, rational, resonance, swept_excess

INF = np.inf
GYRATOR = np.array([[0.0, 1], [-1, 0]])


def bands(system, quantity):
    """Rows of low, high, peak and its place, in rad/s."""
    violations = [astuple(violation) for violation in check_passivity(system, quantity).violations]
    return np.reshape(violations, (-1, 4)) * [2 * np.pi, 2 * np.pi, 1, 2 * np.pi]


@pytest.mark.parametrize("unit", [1e-3, 1.0, 1e10])
@pytest.mark.parametrize(("q", "peak"), [(10, 1.02), (1e6, 1.02), (10, 1 + 1e-7)])
def test_a_resonance_just_over_one(q, peak, unit):
    ((low, high, found, at),) = bands(rational([resonance(unit, q, peak)]), "S")
    assert_allclose((high - low) / unit, np.sqrt(peak**2 - 1) / q, rtol=1e-2)
    assert_allclose([np.sqrt(low * high), at], unit, rtol=1e-6)
    assert_allclose(found, peak, rtol=1e-10)


@pytest.mark.parametrize(
    ("system", "quantity", "expected"),
    [
        (rational([(-1, 2)]), "S", [0, np.sqrt(3), 2, 0]),
        (rational([(-1, -2)], 2.0), "S", [np.sqrt(1 / 3), INF, 2, INF]),
        (rational(constant=1.5), "S", [0, INF, 1.5, 0]),
        (rational(slope=1e-12), "S", [1e12, INF, INF, INF]),
        (rational([(0, 1)]), "S", [0, 1, INF, 0]),
        (rational([(-1, -2)], 1.0), "Z", [0, 1, -1, 0]),
        (rational([(-1, -2e-12)], 1e-12), "Y", [0, 1, -1e-12, 0]),
        (rational([(-1, 2), (0, 1)], -1.0, 1.0), "Z", [1, INF, -1, INF]),
        # 1/((s + 1)(s + 2)) has D + Dᵀ = 0, and a real part that fades from below.
        (
            rational([(-1, 1), (-2, -1)]),
            "Z",
            [np.sqrt(2), INF, -(3 - 2 * np.sqrt(2)) / 3, np.sqrt(2 + np.sqrt(18))],
        ),
        (rational(constant=np.eye(2), slope=GYRATOR), "Z", [1, INF, -INF, INF]),
        (rational(constant=np.diag([1e9, -1e-9])), "Z", [0, INF, -1e-9, 0]),
        # One port is lossless, so I − DᵀD is singular and the largest gain is never under 1.
        (rational([(-1, np.diag([-2, 2]))], np.diag([1.0, 0])), "S", [0, np.sqrt(3), 2, 0]),
    ],
)
def test_bands_known_in_closed_form(system, quantity, expected):
    assert_allclose(bands(system, quantity), [expected], rtol=1e-5)
    assert check_passivity(system, quantity).passive is False


@pytest.mark.parametrize(
    ("system", "quantity"),
    [
        (rational(), "Z"),
        (rational(constant=1.0, delay=1e-9), "S"),
        (rational([(-1, 1)]), "S"),
        (rational([(-1e9, -2e9)], 1.0), "S"),
        (rational(constant=np.roll(np.eye(3), 1, axis=0)), "S"),
        (rational([(-1, [[0.6], [0.8]])]), "S"),
        (lossless(4, 20), "S"),
        (rational([(-1, 1)]), "Z"),
        (rational([(-1, -1)], 1.0), "Z"),
        (rational([(0, 1e12)], slope=1e-9), "Z"),
        (rational([(0, [[1, -1], [-1, 1]])]), "Z"),
        (rational([(2j, [[1, 1j], [-1j, 1]])], GYRATOR), "Y"),
        (rational([(0, 2), (0, -1), (3, 0)]), "Z"),
    ],
)
def test_passive_models_even_on_the_limit(system, quantity):
    assert astuple(check_passivity(system, quantity)) == (True, (), None, ())


@pytest.mark.parametrize(
    ("system", "quantity", "word"),
    [
        (rational([(1, 0.1)]), "S", "unstable"),
        (rational([(1, -1)]), "Z", "unstable"),
        (rational(constant=0.5, delay=-1.0), "S", "negative"),
        (rational([(0, -1)], 1.0), "Z", "lossless pole"),
        (rational(constant=1.0, slope=-1.0), "Y", "capacitance"),
    ],
)
def test_faults_that_no_sweep_shows(system, quantity, word):
    result = check_passivity(system, quantity)
    assert (result.passive, result.violations) == (False, ())
    assert word in result.reason


def test_a_delayed_impedance_is_never_passive():
    assert_allclose(bands(rational(constant=1.0, delay=1.0), "Z")[0], [np.pi / 2, 1.5 * np.pi, -1, np.pi], rtol=1e-6)


@pytest.mark.parametrize("quantity", ["S", "Z"])
@pytest.mark.parametrize("seed", range(8))
def test_bands_agree_with_a_dense_sweep_and_the_pencil_finds_their_edges(seed, quantity):
    system = random_rational(seed, (3, 3), unit=1e9 ** (seed % 2), decades=[2, 10][seed // 4])
    if quantity == "Z":
        system = replace(system, constant=system.constant + 0.4 * np.eye(3))
    found = bands(system, quantity)
    omega, excess = swept_excess(system, quantity)
    inside = ((omega[:, None] >= found[:, 0]) & (omega[:, None] <= found[:, 1])).any(axis=1)
    assert len(found)
    assert np.array_equal(inside, excess > 0)
    candidates = crossings(gauge_of(system, quantity == "S"))
    for edge in found[:, :2].ravel():
        assert edge in (0, INF) or np.abs(candidates / edge - 1).min() < 1e-6


@pytest.mark.parametrize(
    ("system", "quantity"), [(random_rational(0, (2, 1)), "Z"), (random_rational(0, (8, 8), pairs=64), "S")]
)
def test_what_is_not_checked_is_said(system, quantity):
    result = check_passivity(system, quantity)
    assert result.passive is None
    assert [notice.code for notice in result.notices] == ["passivity_not_checked"]


def test_another_quantity_is_refused():
    with pytest.raises(InputError, match="S, Z or Y"):
        check_passivity(rational(), "gain")
