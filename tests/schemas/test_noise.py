import pytest

from tests.support.calls import W, ask, noisy, refusal, resonator, sweep

REQUEST = sweep(W, noisy(resonator(W), 1e-3))


@pytest.mark.parametrize(
    ("text", "share"),
    [
        ("0.1%", 1e-3),
        (" 1e-1 % ", 1e-3),
        ("0.01 dB", 10 ** (0.01 / 20) - 1),
        ("0.1°", 0.1 * 3.14159 / 180),
        ("0.01dB, 0.1 deg", 0.1 * 3.14159 / 180),
        ("0.02 DB 0.1 deg", 10 ** (0.02 / 20) - 1),
    ],
)
def test_sigma_as_people_state_it(text, share):
    noise = ask("interpolate", **REQUEST, sigma=text, order=2)["noise"]
    assert (noise["kind"], noise["sigma"]) == ("relative", pytest.approx(share, rel=2e-3))


@pytest.mark.parametrize("text", ["0.001", "1 V", "-1%", "0%", "1,5%", "1%" * 100])
def test_other_text_is_refused(text):
    assert refusal("fit", **REQUEST, sigma=text)["errors"][0]["loc"] == ["sigma"]


def test_a_percentage_is_not_absolute():
    assert "relative" in refusal("fit", **REQUEST, sigma="1%", noise="absolute")["detail"]
