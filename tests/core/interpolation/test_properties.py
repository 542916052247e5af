import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from tests.support.calls import array, ask, noisy, parts, response_of, sweep
from tests.support.systems import modal

TEST = 1j * np.geomspace(1.1, 90, 9)
systems = st.builds(modal, st.integers(1, 5), st.integers(0, 10_000))


def samples_of(system):
    s = 1j * np.geomspace(*system.band, len(system.poles))
    return s, system.response(s)


@given(systems, st.booleans())
def test_the_model_passes_through_its_data(system, conjugate):
    s, exact = samples_of(system)
    values = noisy(exact, 0.05)
    answer = ask("interpolate", **sweep(s, values), sigma=1e-9, conjugate=conjugate, test_points=parts(s))
    assert answer["model"]["real"] == conjugate
    assert_allclose(array(answer["response"]), values, rtol=1e-7)
    assert_allclose(response_of(answer["model"], s)[:, 0, 0], values, rtol=1e-7)


@given(systems)
def test_a_planted_system_is_recovered(system):
    answer = ask("interpolate", **sweep(*samples_of(system)), sigma=1e-12, test_points=parts(TEST))
    rtol = 1e-12 * max(answer["condition_number"])
    assert_allclose(array(answer["response"]), system.response(TEST), rtol=rtol)
    assert_allclose(np.sort(array(answer["poles"]).imag), np.sort(system.poles.imag), rtol=rtol)
    assert answer["stable"]


@given(systems, st.randoms(use_true_random=False))
def test_the_response_does_not_depend_on_the_partition(system, random):
    s, exact = samples_of(system)
    order = random.sample(range(len(s)), len(s))
    given_split = {"left": order[0::2], "right": order[1::2]}
    answers = [
        ask("interpolate", **sweep(s, noisy(exact, 0.05)), sigma=1e-9, partition=split, test_points=parts(TEST))
        for split in ("interleaved", "halves", given_split)
    ]
    assert answers[2]["partition"] == given_split
    for other in answers[1:]:
        rtol = 1e-12 * max(other["condition_number"] + answers[0]["condition_number"])
        assert_allclose(array(other["response"]), array(answers[0]["response"]), rtol=rtol)


@given(systems, st.sampled_from([1e-9, 1, 1e9, 3e15]), st.sampled_from([1e-12, 1, 1e9]), st.booleans())
def test_figures_scale_with_frequency_and_value(system, rate, size, absolute):
    s, exact = samples_of(system)

    def scaled(rate, size):
        noise = {"noise": "absolute", "sigma": 1e-11 * size} if absolute else {"sigma": 1e-11}
        return ask("interpolate", **sweep(s * rate, noisy(exact, 0.05) * size), **noise, test_points=parts(TEST * rate))

    base, other = scaled(1, 1), scaled(rate, size)
    assert_allclose(np.sort(np.abs(array(other["poles"]))), rate * np.sort(np.abs(array(base["poles"]))), rtol=1e-6)
    assert_allclose(array(other["response"]), size * array(base["response"]), rtol=1e-6)
    for name, bounds in base["bounds"].items():
        for field, factor in (("sigma_threshold", size if absolute else 1), ("bound", size), ("relative_bound", 1)):
            assert_allclose(array(other["bounds"][name][field]), factor * array(bounds[field]), rtol=3e-4)
