"""From a caller's wishes to the samples that are interpolated, within the limits."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from loewner.core.arrays import Complex, Index
from loewner.core.errors import InputError, LimitError, Notice
from loewner.core.interpolation.bounds.assess import assess
from loewner.core.interpolation.choosing.chooser import Chooser
from loewner.core.interpolation.choosing.partition import best_candidates, check_explicit, evened, halves
from loewner.core.interpolation.samples import Samples, Split
from loewner.core.limits import MAX_CHOSEN_ORDER, MAX_INTERPOLATION_COST, MAX_INTERPOLATION_ORDER
from loewner.core.noise.kinds import NoiseKind
from loewner.core.wording import count

PartitionName: TypeAlias = Literal["interleaved", "halves", "best"]


@dataclass(frozen=True)
class Settings:
    sigma: float
    noise: NoiseKind = "relative"
    partition: Split | PartitionName | None = None
    order: int | Literal["auto"] | None = None
    confidence: float = 0.99
    freedom: float = np.inf  # of an estimated sigma


@dataclass(frozen=True)
class Selection:
    split: Split
    chosen: bool  # whether the samples were picked by their values
    automatic: bool  # whether the order was too
    notices: list[Notice]


def select(samples: Samples, test_points: Complex, settings: Settings) -> Selection:
    partition, order = settings.partition, settings.order
    if isinstance(partition, Split):
        if order is not None:
            raise InputError(
                "conflicting_options",
                "A `partition` with indices already fixes the samples and the order. Leave out either it or `order`.",
                "order",
            )
        notices = check_explicit(samples, partition)
        check_cost(samples.states(partition.left), len(test_points))
        return Selection(partition, False, False, notices)

    samples.check_enough()
    notices = samples.set_aside()
    whole = len(samples.usable) // 2 * samples.per_sample
    if order is None and partition is None and whole > MAX_INTERPOLATION_ORDER:
        order = "auto"
        message = (
            f"Interpolating all {len(samples.s):,} samples would take order {whole:,}, over the limit of "
            f"{MAX_INTERPOLATION_ORDER}, so some were chosen. `condense=true` uses every sample."
        )
        notices.append(Notice("order_chosen", message))
    if order is None:
        check_cost(whole, len(test_points))
        chosen, dropped = evened(samples)
        notices += dropped
    else:
        chosen = _chosen(samples, test_points, settings, order, notices)
    return Selection(_divided(samples, chosen, test_points, settings), order is not None, order == "auto", notices)


def possible_order(order: int, samples: Samples, notices: list[Notice]) -> int:
    """The order asked for, made even where mirrored samples come in pairs."""
    largest = len(samples.usable) // 2 * samples.per_sample
    if order > largest:
        raise InputError(
            "order_too_high",
            f"With {count(len(samples.usable), 'usable point')} the largest order possible is {largest}, not "
            f"{order}. Lower `order`, or measure more frequencies.",
            "order",
        )
    if order > MAX_CHOSEN_ORDER:
        raise LimitError(
            f"Samples are chosen for orders up to {MAX_CHOSEN_ORDER}, not {order}. Lower `order`.", "order"
        )
    if order % samples.per_sample:
        even = max(2, order - 1)
        message = f"Mirrored samples come in pairs, so the order is {even}, not {order}. A condensed model has any."
        notices.append(Notice("order_made_even", message))
        return even
    return order


def check_cost(order: int, test_points: int) -> None:
    if order > MAX_INTERPOLATION_ORDER:
        raise LimitError(
            f"These samples give order {order:,}, over the limit of {MAX_INTERPOLATION_ORDER}. Set "
            "`condense=true` with no `partition`, or `order=auto` to choose among them.",
            "partition",
        )
    most = MAX_INTERPOLATION_COST // max(order, 32) ** 3
    if test_points > most:
        raise LimitError(
            f"At order {order} the limit is {most:,} test points, not {test_points:,}. Ask for fewer, lower "
            "`order`, or get the response at the rest from /v1/evaluate.",
            "test_points",
        )


def _chosen(
    samples: Samples, test_points: Complex, settings: Settings, order: int | str, notices: list[Notice]
) -> Index:
    chooser = Chooser(samples, test_points, settings.sigma, settings.noise, settings.confidence)
    with np.errstate(all="ignore"):
        if isinstance(order, int):
            order = possible_order(order, samples, notices)
            check_cost(order, len(test_points))
            split = chooser.of_order(order).split
        else:
            check_cost(1, len(test_points))
            split = chooser.most_accurate().split
            check_cost(samples.states(split.left), len(test_points))
    return samples.distinct(split.used)[0]


def _divided(samples: Samples, chosen: Index, test_points: Complex, settings: Settings) -> Split:
    if settings.partition == "halves":
        return halves(chosen)
    if settings.partition != "best":
        return Split.alternating(chosen)

    def threshold(split: Split) -> float:
        return assess(samples.pencil(split), test_points, np.inf, settings.noise).normwise.worst_threshold

    return max(best_candidates(samples, chosen, test_points, settings.noise), key=threshold)
