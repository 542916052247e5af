"""Each call, in process and over HTTP."""

import doctest
import io
import pickle
import re
from dataclasses import fields, is_dataclass

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import loewner.client
from loewner.client import Client, InputError, Model
from tests.client.devices import HZ, OMEGA, band_pass, noisy, resonator
from tests.support.surface import keywords

POINTS, VALUES = {"rad_s": OMEGA}, noisy(resonator(), 0.007)


def assert_holds_every_field(answer, document):
    """Fails when the service gains a field that the client lacks."""
    if isinstance(answer, tuple):
        for pair in zip(answer, document, strict=True):
            assert_holds_every_field(*pair)
    elif isinstance(answer, Model):
        assert answer.to_document() == {name: x for name, x in document.items() if x is not None}
    elif is_dataclass(answer):
        assert {f.name for f in fields(answer)} - {"document"} == set(document)
        for name in document:
            assert_holds_every_field(getattr(answer, name), document[name])


def test_the_public_names_are_documented_and_no_others_leak():
    assert all(getattr(loewner.client, name).__doc__ for name in loewner.client.__all__)
    assert dir(loewner.client) == loewner.client.__all__
    assert not hasattr(loewner.client, "Remote")


@pytest.mark.parametrize(
    "name", [name for name in loewner.client.__all__ if is_dataclass(getattr(loewner.client, name))]
)
def test_help_names_every_attribute(name):
    kind = getattr(loewner.client, name)
    assert {field.name for field in fields(kind)} <= described(kind)


@pytest.mark.parametrize("name", [name for name in vars(Client) if name[0] != "_" and name != "close"])
def test_help_gives_a_methods_arguments_result_errors_and_an_example(name):
    method = getattr(Client, name)
    assert keywords(method).keys() <= described(method)
    assert all(part in method.__doc__ for part in ("Returns:", "Raises:", ">>> "))


def described(thing):
    return set(", ".join(re.findall(r"^ +([\w, ]+): ", thing.__doc__, re.MULTILINE)).split(", "))


@pytest.mark.parametrize("kind", [Client, Model])
def test_the_examples_in_help_run(kind, bench):
    runner, names = doctest.DocTestRunner(), {"np": np, "Client": Client, "Model": Model}
    results = [runner.run(test) for test in doctest.DocTestFinder().find(kind, globs=names)]
    assert sum(result.attempted for result in results)
    assert not any(result.failed for result in results)


def test_fit_recovers_a_resonance(client):
    fit = client.fit(POINTS, VALUES, test_points={"hz": [0.1, 0.2]}, order=None)
    assert (fit.order, fit.quality.verdict) == (2, "at_noise_level")
    assert abs(fit.modes[0].q - 5) < 3 * fit.modes[0].q_std
    assert (abs(fit.response - resonator(2 * np.pi * fit.test_hz)) < fit.band).all()
    assert fit.model.A.dtype == float
    assert_holds_every_field(fit, fit.document)


def test_real_integers_are_values_and_order_zero_keeps_its_shapes(client):
    fit = client.fit({"hz": range(1, 9)}, np.full((8, 2, 3), 5))
    assert_allclose(fit.constant, np.full((2, 3), 5))
    assert (fit.residues.shape, fit.model.B.shape, fit.model.C.shape) == ((0, 2, 3), (0, 3), (2, 0))
    assert_allclose(client.evaluate(fit.model, {"hz": [3]}).response, np.full((1, 2, 3), 5))


def test_null_becomes_nan(client):
    answer = client.interpolate(POINTS, VALUES, sigma=np.float32(0.2), order=np.int64(2))
    bound = answer.bounds.normwise
    assert not bound.admissible.all()
    assert_array_equal(np.isnan(bound.bound), ~bound.admissible)
    assert np.isnan(client.fit(POINTS, 1 / (1j * OMEGA + 1)).modes[0].q)
    assert_holds_every_field(answer, answer.document)


def test_a_design_goes_straight_into_interpolate(client):
    design = client.design(POINTS, VALUES, order=2)
    values = resonator(2 * np.pi * design.hz)
    answer = client.interpolate({"hz": design.hz}, values, sigma=1e-6, partition=design.partition)
    assert_allclose(np.poly(answer.poles), [1, 0.2, 1])
    assert len(client.design(model=answer.model, order=2, candidates=POINTS).hz) == 2
    assert_holds_every_field(design, design.document)


def test_study(client):
    study = client.study(POINTS, resonator(), sigmas=np.geomspace(1e-8, 1e-4, 3), order=2, replicates=3)
    assert study.slope == pytest.approx(1, abs=0.2)
    assert study.error.mean.shape == study.violations.normwise.shape == (3,)
    assert_holds_every_field(study, study.document)


def test_evaluate_and_export(client):
    model = client.fit(1j * OMEGA, 1 / (1j * OMEGA + 1)).model
    times = np.array([0, 1, 2.0])
    answer = client.evaluate(model, [1j, 2 + 0j], times=times)
    assert_allclose(answer.response, [0.5 - 0.5j, 1 / 3], atol=1e-9)
    assert_allclose([answer.step, answer.impulse], [1 - np.exp(-times), np.exp(-times)], atol=1e-9)
    assert client.evaluate(model, times=times).response is None
    file = client.export(model, "npz", name="low pass")
    assert (file.filename, file.warnings[0].code) == ("low_pass.npz", "name_changed")
    assert_array_equal(np.load(io.BytesIO(file.content))["A"], model.A)


def test_files_by_path_and_as_bytes(client, bench):
    sweep = client.read_file((bench / "bode.csv").read_bytes(), columns="skip,khz,db,deg")
    assert_allclose(sweep.points["hz"], HZ)
    assert_allclose(sweep.values[:, 0, 0], band_pass())
    assert client.fit(sweep.points, sweep.values).modes[0].q == pytest.approx(5)
    fit = client.fit_file("dut.s2p", stable=False, sigma=np.full(61, 0.003), test_points={"hz": HZ[:3]})
    assert (fit.response.shape, fit.model.reference_impedance) == ((3, 2, 2), (50, 50))
    assert client.interpolate_file(bench / "dut.s2p", sigma=0.003, entry="2,1", order=2).summary.passed
    assert_holds_every_field(sweep, sweep.document)
    assert_holds_every_field(fit, fit.document)


def test_limits(client):
    assert client.limits()["jobs"]["max_samples"] > 100_000


def test_both_ways_give_the_same_answer(service):
    with Client(service) as remote:
        assert remote.fit(POINTS, VALUES).document == Client().fit(POINTS, VALUES).document


@pytest.mark.parametrize(
    ("points", "values", "options", "words"),
    [
        (OMEGA, VALUES, {}, "which unit"),
        ({"hz": 1j * OMEGA}, VALUES, {}, "points.hz"),
        (POINTS, np.where(OMEGA > 9.9, np.nan, VALUES), {}, "values.re.59: NaN"),
        (POINTS, np.ma.masked_where(OMEGA > 9.9, VALUES), {}, "values.re.59"),
        (POINTS, VALUES, {"sigam": 1}, "Did you mean sigma"),
        (POINTS, [[1], [1, 2]], {}, "must be numbers"),
        (POINTS, VALUES, {"sigma": object()}, "cannot be sent"),
    ],
)
def test_bad_input_is_explained(client, points, values, options, words):
    with pytest.raises(InputError, match=words):
        client.fit(points, values, **options)


def test_an_error_carries_the_problem_and_survives_pickling(client):
    with pytest.raises(InputError) as caught:
        client.read_file(b"a,b,c,d\n1,2,3,4\n2,3,4,5\n3,4,5,6\n")
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.status, error.code, str(error)) == (422, "ambiguous_columns", error.problem["detail"])
    assert error.problem["details"]
