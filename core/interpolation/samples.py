"""The caller's samples, and which of them can be interpolated together."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from loewner.core.arrays import Complex, Index
from loewner.core.errors import InputError, Notice
from loewner.core.interpolation.pencil import Pencil
from loewner.core.wording import count, listing, place

_SAME = 1e-13  # points this close, relatively, are one point in all but rounding


@dataclass(frozen=True)
class Split:
    """Indices into the caller's samples."""

    left: Index
    right: Index

    @classmethod
    def alternating(cls, samples: Index) -> "Split":
        return cls(samples[0::2], samples[1::2])

    @property
    def used(self) -> Index:
        return np.concatenate([self.left, self.right])


@dataclass(frozen=True)
class Samples:
    """One response. When `mirrored`, each sample brings its mirror image with it."""

    s: Complex
    values: Complex
    mirrored: bool

    def pencil(self, split: Split) -> Pencil:
        return Pencil.of(self.s, self.values, split.left, split.right, self.mirrored)

    def states(self, samples: Index) -> int:
        """How many rows or columns these samples give the pencil."""
        return len(samples) + (int(np.count_nonzero(self.s[samples].imag)) if self.mirrored else 0)

    def distinct(self, samples: Index) -> tuple[Index, Index]:
        """The first sample at each point, by rising frequency; and the others."""
        if not len(samples):
            return samples, samples
        s = self.s[samples]
        s = s.real + 1j * np.abs(s.imag) if self.mirrored else s
        order = np.lexsort((s.real, s.imag))
        new = np.append(True, np.abs(np.diff(s[order])) > _SAME * np.abs(s[order][1:]))
        first = np.minimum.reduceat(samples[order], np.flatnonzero(new))
        return first, np.setdiff1d(samples, first)

    @cached_property
    def _sorted_out(self) -> tuple[Index, Index, Index]:
        first, repeats = self.distinct(np.arange(len(self.s)))
        # A real point is its own mirror image, and so fills only half of a pair's place.
        lone = self.s[first].imag == 0 if self.mirrored and self.s.imag.any() else np.zeros(len(first), bool)
        return first[~lone], repeats, first[lone]

    @property
    def usable(self) -> Index:
        """The samples that can go on either side, by rising frequency."""
        return self._sorted_out[0]

    @property
    def per_sample(self) -> int:
        """The order that each usable sample on one side adds."""
        return 2 if self.mirrored and self.s.imag.any() else 1

    def check_enough(self) -> None:
        if len(self.usable) < 2:
            raise InputError(
                "too_few_samples",
                f"With {count(len(self.usable), 'usable point')} the largest order possible is 0. Measure at least "
                "two different frequencies, not counting 0 Hz.",
                "points",
            )

    def set_aside(self) -> list[Notice]:
        _, repeats, lone = self._sorted_out
        notices = []
        if len(repeats):
            message = (
                f"An interpolant takes one value per point, so the first is used, and the repeats only to check "
                f"it (index {listing(repeats)}). `condense=true` uses them all."
            )
            notices.append(Notice("repeated_frequency", message))
        if len(lone):
            message = (
                f"The sample at {listing(map(place, self.s[lone]))} (index {listing(lone)}) is its own mirror "
                "image and would leave the two sides unequal, so it is used only to check the model."
            )
            notices.append(Notice("zero_frequency_left_out", message))
        return notices
