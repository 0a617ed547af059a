"""How large our run has to be, and how large the gaps from the print say that the paper's was."""

import math
from dataclasses import dataclass
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from shortseries.replication.verdicts.comparison import Printed
from shortseries.replication.verdicts.predictions import Prediction

# Multiples of the paper's replications. Our own error then widens a range by 15% and by 5%.
LEAST_MULTIPLE = 3
ADVISED_MULTIPLE = 10
# A z counts as at most this, so that one misprint does not set the number (Huber's proposal 2).
_LARGEST_Z = 2.5
_TAIL = 2 * NormalDist().cdf(-_LARGEST_Z)
_EXPECTED = 1 - _TAIL - 2 * _LARGEST_Z * NormalDist().pdf(_LARGEST_Z) + _TAIL * _LARGEST_Z**2
_SIZES = np.geomspace(1, 1e8, 801)
_INTERVAL = (0.05, 0.95)


def widening(ours: int, theirs: int) -> float:
    """Return the factor by which our own error widens a range."""
    return math.sqrt(1 + theirs / ours)


class Gap(NamedTuple):
    """A printed value less ours, its variance in one replication, and that from its rounding."""

    gap: float
    variance: float
    rounding: float

    @staticmethod
    def of(printed: Printed, ours: Prediction, replications: int, size: int) -> "Gap":
        """The prediction is for a run of ``size``, from one of so many ``replications``."""
        # The middle of the distribution is free of the allowance for extremes that we did not see.
        deviation = (ours.below[0] + ours.above[0]) / 2
        variance = deviation**2 / (1 / size + 1 / replications)
        return Gap(printed.value - ours.value, float(variance), printed.unit**2 / 12)


def _roughly(number: float) -> str:
    return f"{float(f'{number:.2g}'):,.0f}"


@dataclass(frozen=True)
class Suggestion:
    """A number of replications, and a rough 90% interval. Infinity is any that is large enough."""

    best: float
    least: float
    most: float

    def in_words(self, stated: int) -> str:
        if math.isinf(self.least):
            return "The gaps are too small to suggest how many replications the paper had."
        if math.isinf(self.best):
            return (
                f"The gaps suggest that the paper had at least {_roughly(self.least)} replications."
            )
        upper = "or more" if math.isinf(self.most) else f"to {_roughly(self.most)}"
        text = (
            f"The gaps suggest that the paper had about {_roughly(self.best)} replications "
            f"(roughly {_roughly(self.least)} {upper}), against the {stated:,} in the config."
        )
        if self.most < stated:
            text += " Gaps also grow if the paper's design or method is not quite ours."
        return text


def suggested_replications(gaps: list[Gap], ours: int, independent: int) -> Suggestion | None:
    """Find the size of the paper's run at which the z-scores have a mean square of 1.

    The interval takes that mean square as a chi-squared on the number of ``independent`` gaps.
    """
    from scipy.special import chdtri

    varying = [gap for gap in gaps if gap.variance > 0]
    if not varying:
        return None
    gap, variance, rounding = np.array(varying).T
    expected = np.outer(1 / _SIZES + 1 / ours, variance) + rounding
    squares = np.minimum(gap**2 / expected, _LARGEST_Z**2).mean(axis=1)

    def size_at(ratio: float) -> float:
        reached = np.flatnonzero(squares >= min(ratio * _EXPECTED, _LARGEST_Z**2))
        return float(_SIZES[reached[0]]) if len(reached) else math.inf

    least, most = (size_at(float(chdtri(independent, 1 - p)) / independent) for p in _INTERVAL)
    return Suggestion(size_at(1), least, most)
