import numpy as np
import pytest

from tests.formats.reading.samples import assert_planted, read, response, rows, said

HZ = np.geomspace(1e5, 1, 41)
HEADING = "f (Hz),Re (Ω),Im (Ω)\n"
RI = "{f},{re},{im}"


def noisy(hz, h, rng, level):
    return rows(RI, hz, h * (1 + level * rng.normal(size=(len(hz), 2)) @ [1, 1j]))


@pytest.mark.parametrize("level", [0, 0.02])
@pytest.mark.parametrize("between", ["", HEADING])
def test_passes_that_agree_stay_together(level, between):
    rng = np.random.default_rng(0)
    for _ in range(10):
        sweep = read(HEADING + between.join(noisy(HZ, response(HZ), rng, level + 1e-9) for _ in range(4)))
        assert (sweep.values.size, sweep.passes, sweep.passes_differ) == (4 * 41, 4, False)


@pytest.mark.parametrize(
    "aged",
    [1.02 * response(HZ), response(HZ) + 30 / (1 + 1j * HZ / 1.5), response(HZ / 1.1)],
    ids=["all", "end", "arc"],
)
@pytest.mark.parametrize("way", [1, -1])
def test_passes_that_differ_are_named_and_can_be_picked(aged, way):
    rng = np.random.default_rng(1)
    text = HEADING + noisy(HZ, response(HZ), rng, 0.003) + noisy(HZ[::way], aged[::way], rng, 0.003)
    sweep = read(text)
    assert (sweep.passes, sweep.passes_differ) == (2, True)
    assert "`table=2`" in said(sweep, "passes_differ")
    second = read(text, table=2)
    np.testing.assert_allclose(second.values.ravel(), aged[::-1], rtol=0.02)
    assert (second.passes, second.passes_differ) == (1, False)


def test_jitter_of_the_phase_alone_is_noise():
    rng, hz = np.random.default_rng(2), np.geomspace(1, 1e5, 500)
    passes = (rows(RI, hz, response(hz) * np.exp(0.01j * rng.normal(size=500))) for _ in range(8))
    assert not read(HEADING + "".join(passes)).passes_differ


def test_another_grid_and_a_spike_are_no_difference():
    other = np.geomspace(9e4, 2, 17)
    spiked = response(HZ) * np.where(np.arange(41) == 9, 3, 1)
    sweep = read(HEADING + rows(RI, HZ) + rows(RI, other) + rows(RI, HZ, spiked))
    assert (sweep.passes, sweep.passes_differ) == (3, False)
    assert read(HEADING + rows(RI, HZ) + rows(RI, other, 1.5 * response(other))).passes_differ


def test_a_last_pass_that_was_stopped_at_once_hides_no_others():
    assert read(HEADING + rows(RI, HZ) + rows(RI, HZ, 2 * response(HZ)) + rows(RI, HZ[:2])).passes_differ


def test_rows_out_of_order_or_given_twice_are_one_pass():
    for hz in (np.random.default_rng(0).permutation(HZ), np.repeat(HZ, 2)):
        assert read(HEADING + rows(RI, hz)).passes == 1


def test_passes_in_touchstone():
    hz = HZ[::-1]
    text = "# Hz Z RI R 1\n" + rows("{f} {re} {im}", hz) + rows("{f} {re} {im}", hz, 2 * response(hz))
    assert read(text).passes_differ
    assert_planted(read(text, table=2), 2, hz=hz)
