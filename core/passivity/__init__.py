"""Whether an S, Z or Y model can give out energy, and the smallest change that stops it."""

from loewner.core.passivity.check import Passivity, Violation, check_passivity
from loewner.core.passivity.enforce import Enforcement, enforce_passivity
from loewner.core.passivity.state_space import check_state_space

__all__ = ["Enforcement", "Passivity", "Violation", "check_passivity", "check_state_space", "enforce_passivity"]
