"""Other libraries' objects as input, and a model as an option."""

import numpy as np
import pytest

from loewner.client import Brief, Client, InputError
from tests.client.devices import HZ, OMEGA, band_pass, noisy, resonator


def test_a_network_brings_its_quantity_and_impedance():
    import skrf

    network = skrf.Network(f=HZ, s=noisy(0.9 - band_pass(), 1e-3), z0=75, f_unit="Hz")
    for answer in (Client().fit(network), Client().interpolate(network)):
        assert (answer.model.quantity, answer.model.reference_impedance, answer.order) == ("S", (75,), 2)
    assert Client().fit(network, quantity="gain").passivity is None


def test_an_frd_gives_its_readings():
    import control

    brief = Client().interpolate(control.frd(noisy(resonator(), 1e-3), OMEGA), readings="resonator", brief=True)
    assert isinstance(brief, Brief)
    assert [reading.value for reading in brief.readings[:2]] == pytest.approx([1 / (2 * np.pi), 5], rel=3e-3)


def test_a_model_goes_into_a_mask_and_a_pilot(client):
    golden = client.fit({"rad_s": OMEGA}, noisy(resonator(), 1e-4, seed=1))
    limit = {"from_hz": 0.05, "to_hz": 1, "reference": golden.model, "within": 0.01}
    answer = client.interpolate({"rad_s": OMEGA}, noisy(resonator(), 1e-3), pilot=golden.model, mask=[limit])
    assert (answer.mask.result, answer.condensed.points.shape) == ("pass", (4,))
    with pytest.raises(InputError, match=r"fit\.model"):
        client.interpolate({"rad_s": OMEGA}, resonator(), pilot=golden)


def test_points_alone_are_refused():
    with pytest.raises(InputError, match="no values"):
        Client().fit({"hz": HZ})
