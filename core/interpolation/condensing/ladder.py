"""From a pilot's poles to a condenser whose model is admissible, giving up the poles that stand in the way."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from loewner.core.arrays import Complex, Mask, Real, rms
from loewner.core.fitting.pilot import refit
from loewner.core.fitting.terms import Terms
from loewner.core.grid import spread
from loewner.core.interpolation.condensing.condenser import Condenser
from loewner.core.interpolation.condensing.guarantee import Claim, Guarantee
from loewner.core.interpolation.condensing.layout import Layout

# Thresholds over sigma. Nearer to 1 the bound grows steeply; further from it, poles that matter are lost.
_MARGIN = 1.4
_OUTSIDE_MARGIN = 4.0  # a pole outside the band costs no accuracy as background, so it must leave the bound tight
_STRAYED = 1.5  # times the misfit of the linear fit that a settled model equals
_PROBES = 12  # test points across the band, besides the test point and the sample nearest to each pole
_BROAD = 0.3  # the damping from which one real pole can stand in for a pair
_POLES_PER_DROP = 16  # a large model gives up several poles at a step, to save refits


@dataclass(frozen=True)
class Ladder:
    """`values` are the sweep's own or, for a proof, a given pilot's response at its points."""

    s: Complex
    values: Complex
    level: Real
    claim: Claim
    test_points: Complex

    def down_from(self, terms: Terms) -> Iterator[Guarantee]:
        """The admissible models, by falling order. The last has no Loewner part, and so is always admissible."""
        whole, spare = None, 0.0
        if self._outside(terms).any():
            whole = self._tried(terms, terms.poles == 0)
            if (spare := self._weakest(whole)[0]) > _OUTSIDE_MARGIN:
                yield whole
        while True:
            found = self._tried(terms, self._outside(terms))
            factor, blamed = self._weakest(found)
            if factor > _MARGIN:
                yield found
            if whole and _MARGIN < spare <= _OUTSIDE_MARGIN:  # better a looser bound than a pole less
                yield whole
            if not found.condensed.condenser.n:
                return
            whole, terms = None, refit(self.s, self.values, self.level, self._without(terms, blamed))

    def at(self, terms: Terms, order: int) -> Guarantee:
        """With this many poles in the Loewner part. Any more go to the background if outside the band, or go."""
        while True:
            fixed = terms.poles == 0
            spare = Layout(terms, fixed).order - order
            for k in np.flatnonzero(self._outside(terms) & ~fixed):
                if (size := 1 + (terms.poles[k].imag > 0)) <= spare:
                    fixed[k], spare = True, spare - size
            if not spare:
                return self._tried(terms, fixed)
            terms = refit(self.s, self.values, self.level, terms, terms.order - spare)

    def _tried(self, terms: Terms, fixed: Mask) -> Guarantee:
        return Guarantee(Condenser(self.s, self.level, Layout(terms, fixed))(self.values), self.claim)

    def _outside(self, terms: Terms) -> Mask:
        sizes, band = np.abs(terms.poles), np.abs(self.s)
        return np.asarray((sizes < band[band > 0].min()) | (sizes > band.max()))

    def _weakest(self, found: Guarantee) -> tuple[float, Complex]:
        s, poles = self.test_points, found.condensed.condenser.layout.proper.poles
        nearest = [x[np.abs(x.real + 1j * np.abs(x.imag) - poles[:, None]).argmin(axis=1)] for x in (s, self.s)]
        factor, blamed = found.weakest(np.unique(np.concatenate([s[spread(len(s), _PROBES)], *nearest])))
        if not factor or not len(poles):
            return factor, blamed
        # Where the pilot had not settled, the model's own poles go elsewhere: unstable, or away from the data.
        condensed, own = found.condensed, found.condensed.poles
        misfit = np.abs(condensed(self.s) - self.values) / self.level
        if not rms(misfit) < _STRAYED * max(1.0, condensed.condenser.least_misfit(self.values)):
            return 0.0, own[[np.abs(own - self.s[np.argmax(misfit)]).argmin()]]
        return (0.0, own[own.real > 0]) if (own.real > 0).any() else (factor, blamed)

    def _without(self, terms: Terms, blamed: Complex) -> Terms:
        inside = np.flatnonzero(~self._outside(terms))
        upper = (blamed.real + 1j * np.abs(blamed.imag)) if len(blamed) else terms.poles[inside[-1:]]
        modes = dict.fromkeys(inside[np.abs(upper[:, None] - terms.poles[inside]).argmin(axis=1)].tolist())
        going = list(modes)[: max(1, terms.order // _POLES_PER_DROP)]
        broad = [-abs(p) + 0j for p in terms.poles[going] if 0 < _BROAD * p.imag < -p.real]
        return replace(terms.without(going).adding(broad), constant=True)
