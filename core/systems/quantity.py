"""What a response is, and what follows from that."""


class Quantity(str):
    """A label such as S, Z, Y or gain, and empty where there is none. Only S, Z and Y say more than their name."""

    def __new__(cls, label: str | None = None) -> "Quantity":
        return super().__new__(cls, label or "")

    @property
    def is_scattering(self) -> bool:
        return self == "S"

    @property
    def is_immittance(self) -> bool:
        """An impedance or an admittance."""
        return self in ("Z", "Y")

    @property
    def is_network(self) -> bool:
        """Whether the inputs and outputs are those of ports, so that passivity applies."""
        return self.is_scattering or self.is_immittance

    def entry(self, row: int, column: int, outputs: int, inputs: int) -> "Quantity":
        """What one entry is by itself. One such as Z21 is no port's own quantity, and need not be passive."""
        own = inputs == 1 or (outputs == inputs and row == column)  # one column holds separate traces
        return Quantity("transfer") if self.is_immittance and not own else self


def as_typed(label: str | None) -> Quantity:
    """From a caller's label, in which s, z and y may be in lower case."""
    upper = Quantity(label and label.upper())
    return upper if upper.is_network else Quantity(label)
