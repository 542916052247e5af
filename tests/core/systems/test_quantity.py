import pytest

from loewner.core.systems.quantity import Quantity, as_typed


def test_passivity_applies_to_s_z_and_y_alone():
    labels = ["S", "Z", "Y", "s", "H", "gain", "", None]
    assert [label for label in labels if Quantity(label).is_network] == ["S", "Z", "Y"]
    assert [as_typed(label) for label in labels] == ["S", "Z", "Y", "S", "H", "gain", "", ""]


@pytest.mark.parametrize(
    ("label", "place", "shape", "entry"),
    [
        ("Z", (1, 1), (2, 2), "Z"),
        ("Z", (1, 0), (2, 2), "transfer"),
        ("S", (1, 0), (2, 2), "transfer"),
        ("S", (1, 1), (2, 2), "S"),
        ("Y", (0, 0), (2, 3), "transfer"),
        ("Z", (1, 0), (3, 1), "Z"),
        ("gain", (1, 0), (2, 2), "gain"),
    ],
)
def test_what_one_entry_is(label, place, shape, entry):
    assert Quantity(label).entry(*place, *shape) == entry


def test_a_lone_trace_is_known_by_its_name():
    between = ["S21", "s12 (dB)", "Trc1_S21", "dB(S(2,1))", "S[1, 11]", "S_2_1", "Sdd21"]
    own = ["S11", "S(12,12)", "Trc21_S22", "pass 21", "S2026", "", None]
    assert [name for name in between + own if Quantity("S").entry(0, 0, 1, 1, name) == "transfer"] == between
