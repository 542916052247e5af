"""Whether an S, Z or Y model can give out energy, and the smallest change that stops it."""

from loewner.core.passivity.check import MAX_PASSIVITY_STATES, Passivity, Violation, check_passivity
from loewner.core.passivity.enforce import MAX_ENFORCEMENT_UNKNOWNS, Enforcement, enforce_passivity

__all__ = [
    "MAX_ENFORCEMENT_UNKNOWNS",
    "MAX_PASSIVITY_STATES",
    "Enforcement",
    "Passivity",
    "Violation",
    "check_passivity",
    "enforce_passivity",
]
