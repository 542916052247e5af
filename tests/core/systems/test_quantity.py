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
        ("Y", (0, 0), (2, 3), "transfer"),
        ("Z", (1, 0), (3, 1), "Z"),
        ("gain", (1, 0), (2, 2), "gain"),
    ],
)
def test_what_one_entry_is(label, place, shape, entry):
    assert Quantity(label).entry(*place, *shape) == entry
