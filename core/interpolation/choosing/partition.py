"""Dividing samples into left and right. The interpolant is the same; the paper's threshold is not."""

import numpy as np

from loewner.core.arrays import Complex, Index
from loewner.core.errors import InputError, Notice
from loewner.core.grid import spread
from loewner.core.interpolation.bounds.dense import Dense
from loewner.core.interpolation.bounds.normwise import normwise_bound
from loewner.core.interpolation.samples import Samples, Split
from loewner.core.noise.kinds import NoiseKind
from loewner.core.wording import listing, place

_SEARCH_COST = 3e7  # swaps tried × order³
_OVERHEAD_ORDER = 55  # under this, a trial costs mostly overhead
_SWAPS_PER_SAMPLE = 8  # more seldom raise the threshold
_PROBES = 7  # test points; the threshold is smooth between resonances
_NEAR = 3  # places within which any neighbour may be the partner in a swap


def check_explicit(samples: Samples, split: Split) -> list[Notice]:
    used = split.used
    if not len(used):
        raise _invalid("Both sides are empty. List at least one index on each.")
    if len(split.left) != len(split.right):
        sizes = f"left has {len(split.left)} indices and right has {len(split.right)}"
        raise _invalid(f"The two sides must be equal in size, but {sizes}. Move or remove one.")
    if used.max() >= len(samples.s):
        raise _invalid(f"Index {used.max()} is out of range. Indices run from 0 to {len(samples.s) - 1}.")
    indices, times = np.unique(used, return_counts=True)
    if (times > 1).any():
        raise _invalid(f"Index {listing(indices[times > 1])} is used more than once. Use each at most once.")
    if len(repeats := samples.distinct(used)[1]):
        how = ", or its mirror image (conjugate is true)" if samples.mirrored else ""
        raise _invalid(f"Index {listing(repeats)} repeats another index's point{how}. Leave it out.")
    if samples.states(split.left) != samples.states(split.right):
        raise _invalid(
            "A sample at 0 Hz, or at any real s, is its own mirror image, so the two sides come out unequal. "
            "Leave it out, or set `conjugate=false`."
        )
    lone = used[(samples.s[used].imag == 0) & (samples.values[used].imag != 0)]
    if samples.mirrored and len(lone):
        message = f"A real model is real at real s, so the imaginary part at index {listing(lone)} is not used."
        return [Notice("imaginary_part_dropped", message)]
    return []


def _invalid(message: str) -> InputError:
    return InputError("invalid_partition", message, "partition")


def evened(samples: Samples) -> tuple[Index, list[Notice]]:
    """An even number of the usable samples. One from the middle goes, so that the band stays whole."""
    usable = samples.usable
    if len(usable) % 2 == 0:
        return usable, []
    spare = usable[len(usable) // 2]
    message = (
        f"An interpolant needs an even number of samples, so the one at {place(samples.s[spare])} "
        f"(index {spare}) is used only to check the model."
    )
    return usable[usable != spare], [Notice("odd_sample_left_out", message)]


def halves(chosen: Index) -> Split:
    return Split(chosen[: len(chosen) // 2], chosen[len(chosen) // 2 :])


def best_candidates(samples: Samples, chosen: Index, s: Complex, noise: NoiseKind) -> list[Split]:
    """The named splits, and the end of a seeded search by swaps, judged at a few of the test points."""
    probes = s[spread(len(s), _PROBES)]

    def threshold(on_left: Index) -> float:
        pencil = samples.pencil(Split(chosen[on_left], chosen[~on_left]))
        dense = Dense(pencil, probes)
        return normwise_bound(pencil, dense.norms(noise), dense.response, 0.0, noise).worst_threshold

    size, rng = len(chosen), np.random.default_rng(0)
    alternate, lower = np.arange(size) % 2 == 0, np.arange(size) < size // 2
    with np.errstate(all="ignore"):
        score, best = max(((threshold(m), m) for m in (alternate, ~alternate, lower, ~lower)), key=lambda x: x[0])
        for _ in range(
            min(_SWAPS_PER_SAMPLE * size, int(_SEARCH_COST / max(samples.states(chosen) / 2, _OVERHEAD_ORDER) ** 3))
        ):
            one = rng.integers(size)
            others = np.flatnonzero(best != best[one])
            trial = best.copy()
            # Good splits keep the sides mingled, so a swap is with a near neighbour.
            trial[[one, others[np.argmin(np.abs(others - one) + _NEAR * rng.random(len(others)))]]] ^= True
            if (found := threshold(trial)) > score * (1 + 1e-6):
                score, best = found, trial
    return [Split.alternating(chosen), halves(chosen), Split(chosen[best], chosen[~best])]
