"""What a response is, and what follows from that."""

import re

# A trace's name with two port numbers, such as S21, S(2,1), Z[2,1] or S_2_1.
_PORTS = re.compile(r"(?<![a-z])[szy][a-z]{0,2}[ _(\[]?(?:(\d+)[,_] ?(\d+)|(\d)(\d))(?!\d)", re.IGNORECASE)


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

    def entry(self, row: int, column: int, outputs: int, inputs: int, name: str | None = None) -> "Quantity":
        """What one entry is by itself. One such as S21 or Z21 lies between two ports, and is no one-port.

        A single column holds separate traces, and only a trace's `name` says which ports it lies between.
        """
        if inputs > 1:
            own = outputs == inputs and row == column
        else:
            named = _PORTS.search(name or "")
            own = not named or len({int(port) for port in named.groups() if port}) == 1
        return Quantity("transfer") if self.is_network and not own else self


def as_typed(label: str | None) -> Quantity:
    """From a caller's label, in which s, z and y may be in lower case."""
    upper = Quantity(label and label.upper())
    return upper if upper.is_network else Quantity(label)
