"""Array types, and the few helpers that every kernel shares."""

from collections.abc import Iterator
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

# The names document intent. The dtype is left open, since numpy's stubs lose it in most arithmetic.
Real: TypeAlias = NDArray[Any]
Complex: TypeAlias = NDArray[Any]
Index: TypeAlias = NDArray[Any]
Mask: TypeAlias = NDArray[Any]

EPS = float(np.finfo(float).eps)
TWO_PI = 2 * np.pi
_BLOCK_NUMBERS = 2**19  # 8 MiB of complex numbers: small in memory, yet long beside a call's overhead


def blocks(count: int, size_each: int, budget: int = _BLOCK_NUMBERS) -> Iterator[slice]:
    """Split `count` items into runs of about `budget` numbers, so that memory stays bounded."""
    step = max(1, budget // max(1, size_each))
    for start in range(0, count, step):
        yield slice(start, min(start + step, count))


def rms(x: Complex) -> float:
    return float(np.sqrt(np.mean(np.abs(x) ** 2)))


def power_of_two(x: float) -> float:
    """A scale near `x` that divides without rounding; 1 when `x` is 0."""
    return float(2.0 ** np.round(np.log2(x))) if x > 0 else 1.0
