import json

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from loewner.client import Client, InputError, Model
from tests.client.devices import HZ, OMEGA, band_pass, resonator

TARGETS = pytest.mark.parametrize("target", ["to_control", "to_scipy"])
S = 1j * OMEGA


def response(system, s):
    return np.array([system.C @ np.linalg.solve(x * np.eye(len(system.A)) - system.A, system.B) + system.D for x in s])


def fitted(values, **options):
    return Client().fit({"rad_s": OMEGA}, values, **options).model


@TARGETS
def test_a_descriptor_model_converts_at_gigahertz(target):
    model = Client().interpolate({"hz": HZ}, band_pass(), sigma=1e-6, order=2).model
    assert not np.allclose(model.E, np.eye(2))
    assert_allclose(response(getattr(model, target)(), 2j * np.pi * HZ)[:, 0, 0], band_pass(), rtol=1e-9)


def test_python_control_agrees_on_a_matrix():
    values = np.stack([1 / (S + 1), 2 + 1 / (S + 2), resonator()], axis=1)[:, None, :]
    assert_allclose(fitted(values).to_control()(S).transpose(2, 0, 1), values, rtol=1e-7)


@TARGETS
def test_a_constant_converts(target):
    assert_allclose(getattr(fitted(np.full(60, 5)), target)().D, [[5]])


@TARGETS
@pytest.mark.parametrize(
    ("term", "values", "options"),
    [("delay", np.exp(-0.3 * S) / (S + 1), {"delay": 0.3}), ("slope", 0.5 * S + 1 / (S + 1), {"delay": 0})],
)
def test_a_term_is_dropped_only_when_named(target, term, values, options):
    convert = getattr(fitted(values, **options), target)
    for others in ([], {"delay", "slope"} - {term}):
        with pytest.raises(InputError) as caught:
            convert(drop=others)
        assert caught.value.code == f"has_{term}"
    assert_allclose(response(convert(drop=[term]), S)[:, 0, 0], 1 / (S + 1), rtol=1e-6)


@TARGETS
def test_complex_and_singular_models_are_refused(target):
    one, zero = np.ones((1, 1)), np.zeros((1, 1))
    with pytest.raises(InputError, match="complex"):
        getattr(Model(one, 1j * one, one, one, zero), target)()
    with pytest.raises(InputError, match="singular"):
        getattr(Model(zero, zero, one, one, zero), target)()


@pytest.mark.parametrize("conjugate", [True, False])
def test_saving_loses_nothing(tmp_path, conjugate):
    answer = Client().interpolate({"rad_s": OMEGA}, resonator(), sigma=1e-6, order=2, conjugate=conjugate)
    answer.model.save(tmp_path / "model.json")
    (tmp_path / "answer.json").write_text(json.dumps(answer.document), encoding="utf-16")
    for name in ("model.json", "answer.json"):
        loaded = Model.load(tmp_path / name)
        assert (loaded.real, loaded.band_hz) == (conjugate, answer.model.band_hz)
        for matrix in "EABCD":
            assert_array_equal(getattr(loaded, matrix), getattr(answer.model, matrix))


@pytest.mark.parametrize(
    ("text", "code"),
    [("# Hz S RI", "invalid_json"), ("[]", "invalid_json"), ('{"format_version": 3}', "unsupported_version")],
)
def test_loading_explains_a_wrong_file(tmp_path, text, code):
    (tmp_path / "x").write_text(text)
    with pytest.raises(InputError) as caught:
        Model.load(tmp_path / "x")
    assert caught.value.code == code
