"""Whether an S, Z or Y model can give out energy, and the smallest change that stops it."""

from loewner.core.passivity.check import Passivity, Violation, check_passivity
from loewner.core.passivity.enforce import Enforcement, enforce_passivity

__all__ = ["Enforcement", "Passivity", "Violation", "check_passivity", "enforce_passivity"]
