"""Choosing the samples, and the order, that give an accurate interpolant with a high threshold."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from loewner.core.arrays import Complex, Index, rms
from loewner.core.fitting.estimate import PoleEstimate
from loewner.core.fitting.weighting import magnitude
from loewner.core.grid import spread
from loewner.core.interpolation.bounds.assess import assess
from loewner.core.interpolation.choosing.picking import by_pivoting, by_spacing, by_worst_misfit
from loewner.core.interpolation.samples import Samples, Split
from loewner.core.limits import MAX_CHOSEN_ORDER
from loewner.core.noise.kinds import NoiseKind

_POOL = 2_400  # samples that a longer sweep is thinned to
_PROBES = 400  # test points, likewise
_FIRST_PROBES = 9  # most candidates fail at one of so few, which is far quicker to see
_ORDER_STEPS = 6  # orders are tried about a sixth apart
_STATE_PRICE = 1.01  # each further state must cut the misfit by this factor
_EXACT_SHARE = 1e-4  # of sigma: the noise to assume in a model's values, so that its weak poles show
_RAW_ORDER = 8  # tried even where no condensed model comes near it, as for an unstable device


@dataclass(frozen=True)
class Candidate:
    split: Split
    threshold: float  # componentwise, the worst over the test points
    misfit: float  # rms over the samples, in units of what sigma multiplies
    loose: bool


class Chooser:
    """Candidates rank by whether they are admissible, and tightly: then by misfit, otherwise by threshold."""

    def __init__(
        self, samples: Samples, test_points: Complex, sigma: float, noise: NoiseKind, confidence: float
    ) -> None:
        self.samples, self.sigma, self.noise, self.confidence = samples, sigma, noise, confidence
        self.pool = samples.usable[spread(len(samples.usable), _POOL)]
        self.s, self.values = samples.s[self.pool], samples.values[self.pool]
        self.level = magnitude(self.values[None])[0] if noise == "relative" else np.ones(len(self.s))
        self.probes = test_points[spread(len(test_points), _PROBES)]
        self.largest = min(MAX_CHOSEN_ORDER, len(self.pool) // 2 * samples.per_sample)

    def of_order(self, order: int, exact: bool = False) -> Candidate:
        """`exact` says that the values are a model's, and show poles that sigma would hide."""
        estimate = PoleEstimate.of(self.s, self.values, self.sigma * (_EXACT_SHARE if exact else 1), self.noise, order)
        picks = self._picks(order, estimate.poles(order), self._greedy(order))
        return max((self.judge(pick) for pick in picks), key=self._rank)

    def most_accurate(self) -> Candidate:
        """The admissible model with the least misfit or, if there is none, the one nearest to admissible."""
        estimate, step = PoleEstimate.of(self.s, self.values, self.sigma, self.noise), self.samples.per_sample
        # An order or two more than the poles lets a strictly proper interpolant hold a constant term.
        top = max(step, min(self.largest, estimate.order + 2 * step) // step * step)
        greedy, estimates, orders = self._greedy(top), {top + 1: estimate}, [top]
        while orders[-1] > step:
            orders.append(orders[-1] - step * max(1, orders[-1] // (_ORDER_STEPS * step)))

        def picks_at(order: int) -> list[tuple[int, Index]]:
            above = estimates[min(known for known in estimates if known > order)]
            estimates[order] = above.resized(min(order, above.order))
            return [(order, pick) for pick in self._picks(order, estimates[order].poles(order), greedy)]

        order, pick, best = self._first_admissible([item for order in orders for item in picks_at(order)])
        ceiling = orders[max(0, orders.index(order) - 2)]
        skipped = [item for k in range(ceiling, order, -step) if k not in orders for item in picks_at(k)]
        return self._first_admissible([(order, pick), *skipped])[2] if skipped else best

    def closer_than(self, misfit: float, order: int) -> Candidate | None:
        """The most accurate admissible model, if it is under this misfit, which a condensed one of `order` has.

        The search is costly, so it is made only where a quick pick of about that order is already as close.
        """
        step = self.samples.per_sample
        # At least half of the samples stay over, to measure the misfit by.
        top = min(self.largest // 2, max(order, _RAW_ORDER) + step) // step * step
        if not top:
            return None
        quick = np.sort(self._greedy(top))
        if not min(self._misfit(quick), self._misfit(self._by_own_poles(quick))) < misfit:
            return None
        found = self.most_accurate()
        return found if found.misfit < misfit and found.threshold > self.sigma and not found.loose else None

    def misfit_of(self, response: Complex) -> float:
        return float(np.nan_to_num(rms((response - self.values) / self.level), nan=np.inf))

    def _by_own_poles(self, pick: Index) -> Index:
        """An interpolant's own poles include those that stand in for a constant term or a delay."""
        own = self.samples.pencil(Split.alternating(self.pool[pick])).model().poles()
        return by_pivoting(self.s, self.level, own, len(pick), self.samples.per_sample == 2) if len(own) else pick

    def _first_admissible(self, picks: list[tuple[int, Index]]) -> tuple[int, Index, Candidate]:
        """Thresholds cost more than misfits, so they are found by rising misfit until one is high enough."""
        few = (
            self.probes[spread(len(self.probes), _FIRST_PROBES)[1:-1]]
            if len(self.probes) > _FIRST_PROBES
            else self.probes
        )
        refused = []
        scored = [(order, pick, self._misfit(pick)) for order, pick in picks]
        for order, pick, misfit in sorted(scored, key=lambda item: item[2] * _STATE_PRICE ** item[0]):
            candidate = self._assessed(pick, few, misfit)
            if candidate.threshold > self.sigma:
                candidate = self._assessed(pick, self.probes, misfit)
                if candidate.threshold > self.sigma and not candidate.loose:
                    return order, pick, candidate
            refused.append((order, pick, candidate))
        return max(refused, key=lambda item: self._rank(item[2]))

    def judge(self, pick: Index) -> Candidate:
        return self._assessed(pick, self.probes, self._misfit(pick))

    def _assessed(self, pick: Index, probes: Complex, misfit: float) -> Candidate:
        split = Split.alternating(self.pool[pick])
        found = assess(self.samples.pencil(split), probes, self.sigma, self.noise, self.confidence)
        return Candidate(split, found.componentwise.worst_threshold, misfit, found.loose)

    def _rank(self, candidate: Candidate) -> tuple[bool, bool, float, float]:
        admissible = candidate.threshold > self.sigma
        return (
            admissible,
            admissible and not candidate.loose,
            0 if admissible else candidate.threshold,
            -candidate.misfit,
        )

    def _misfit(self, pick: Index) -> float:
        return self.misfit_of(self.samples.pencil(Split.alternating(self.pool[pick])).response(self.s))

    def _greedy(self, order: int) -> Index:
        return by_worst_misfit(self.samples, self.pool, self.level, 2 * order // self.samples.per_sample)

    def _picks(self, order: int, poles: Complex, greedy: Index) -> Iterator[Index]:
        count, paired = 2 * order // self.samples.per_sample, self.samples.per_sample == 2
        yield by_spacing(self.s, count)
        if count == len(self.s):
            return
        yield by_spacing(self.s, count, logarithmic=False)
        for pick in (by_pivoting(self.s, self.level, poles, count, paired), np.sort(greedy[:count])):
            yield pick
            yield self._by_own_poles(pick)
