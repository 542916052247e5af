"""What each rule of the fit's search pays: the quick cases of `benchmarks.fit`, with one rule off at a time."""

import argparse
from contextlib import nullcontext
from pathlib import Path
from unittest.mock import patch

import numpy as np

from benchmarks.fit import FIELD, SMALL, geometric_mean, parts_of, wrong_seeds
from benchmarks.fit_known import cases, outcome
from benchmarks.tables import cpu_seconds, heading, one_thread, row
from loewner.core.arrays import rms
from loewner.core.fitting import pruning
from loewner.core.fitting.fit import fit_sweep
from loewner.core.fitting.options import FitOptions
from tests.support import lab_files, peers
from tests.support.lab_files import SLOW
from tests.support.sweeps import KINDS
from tests.support.systems import DATA


def unchanged(first, *_, **__):
    return first


def without_move(*names):
    moves = pruning._simpler
    return "fitting.pruning._simpler", lambda *given: (move for move in moves(*given) if not move[0].startswith(names))


RULES = {
    "the ceiling on the noise": ("fitting.weighting._MARGIN", 1e6),
    "a floor that slopes": ("noise.law._FLOOR_POWERS", ()),
    "a trend in the noise": ("noise.law._TREND_PRICE", np.inf),
    "bends in the noise": ("noise.law._BENDS_PRICE", np.inf),
    "fitting the loud parts": ("fitting.search._BOLD_TRIES", 0),
    "faint poles as noise": ("fitting.search._FAINT", 0.0),
    "compression": ("fitting.search.compressed", unchanged),
    "relocation": ("fitting.growth.relocate", lambda _, terms: terms),
    "growing to the phase's needs": ("fitting.growth._needed", lambda *_: 0.0),
    "one more real pole": ("fitting.search.extended", unchanged),
    "a delay in place of poles": ("fitting.search.delay_for_poles", lambda *_: None),
    "bursts as outliers": ("fitting.search.without_bursts", unchanged),
    "the surcharge on poles": ("fitting.projection.THRIFT", 0.0),
    "the surcharge outside the band": ("fitting.projection.OUTSIDER", 0.0),
    "the prior on gain outside the band": ("fitting.projection.OUT_OF_BAND", np.inf),
    "the prior on narrowness": ("fitting.projection.NARROWNESS", 0.0),
    "the price of crowding": ("fitting.projection.CROWDING", 0.0),
    "held-out samples": ("fitting.projection.Solution._optimism", lambda _: 0.0),
    "each entry's own weights": ("fitting.search._with_own_weights", unchanged),
    "a pair to a real pole": without_move("flatten"),
    "a slope to a pole": without_move("bend"),
}


def figures(data, seeds):
    wrong = {name: len(wrong_seeds(kind, seeds)) for name, kind in KINDS.items() if name not in SLOW}
    for name in (name for name in lab_files.FILES if name not in SLOW):
        trial = lab_files.trial(data, name)
        wrong[Path(name).name] = not trial.is_right(trial.fit())
    errors = []
    for name in [*SMALL, FIELD[0]]:
        for s, S in (peers.read_touchstone(data / name), next(parts_of(data / name))[1:]):
            errors.append(rms(fit_sweep(s[::2], S[::2], FitOptions()).rational(s[1::2]) - S[1::2]))
    return wrong, np.array([outcome(*case, seeds=1).error for case in cases(data, (400,))]), np.array(errors)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rules", nargs="*", help="words in the rules' names; default: all")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--data", type=Path, default=DATA)
    options = parser.parse_args()
    one_thread()
    columns = "wrong", "known truth", "at worst", "held out", "at worst", "seconds", "more often wrong"
    heading("With one rule off; errors are over those with all on", "rule", *columns)
    first = None
    for name in ["none", *(rule for rule in RULES if any(word in rule for word in options.rules or [""]))]:
        with patch(f"loewner.core.{RULES[name][0]}", RULES[name][1]) if first else nullcontext():
            (wrong, *errors), seconds = cpu_seconds(lambda: figures(options.data, options.seeds))
        first = first or (wrong, *errors)
        ratios = [f(now / then) for now, then in zip(errors, first[1:], strict=True) for f in (geometric_mean, max)]
        row(
            name,
            sum(wrong.values()),
            *ratios,
            seconds,
            "; ".join(kind for kind in wrong if wrong[kind] > first[0][kind]),
        )


if __name__ == "__main__":
    main()
