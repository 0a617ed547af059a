"""Where another run of the same simulation would put a statistic.

A printed value is judged against this distribution, which need not be normal: a kurtosis can hang
on two or three extreme replications. It is the Bayesian bootstrap's prediction for a run of the
paper's size, so it allows for the error in our run as well as in theirs. A run can also miss a rare
extreme altogether, so half a replication (Jeffreys's prior) is added beyond each end of ours.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import permutations
from statistics import NormalDist

import numpy as np

from shortseries.arrays import Array, Indices
from shortseries.reporting.reach import SCORES, THRESHOLD, Reach, score

_RUNS = 10_000
# The extremes at each end are resampled one by one. The sum of the rest is nearly normal.
_EXTREMES = 16
_MOST_FEATURES = 5
# How much further from the mean the unseen values lie than the furthest seen. Without them the
# test accuses 1% of our own values, and further out they only cost power.
_BEYOND = 1.5
# A bootstrap is a little too sure of its own spread. Unwidened, the test accuses 0.2% and not 0.1%.
_WIDER = 1.1
_SPLITS, _MOST_CHUNKS = 2, 4


@cache
def _normals() -> Array:
    """Evenly spaced in probability, so that their tails hold no noise."""
    points = np.array([NormalDist().inv_cdf((run + 0.5) / _RUNS) for run in range(_RUNS)])
    rng = np.random.default_rng(0)
    return np.array([rng.permutation(points) for _ in range(_MOST_FEATURES)])


@cache
def _counts(extremes: int, pooled: int, ratio: float) -> Array:
    """How often each extreme, and then each of the two unseen values, is drawn in each run."""
    rng = np.random.default_rng(1)
    weights = rng.gamma([pooled] * extremes + [0.5, 0.5], size=(_RUNS, extremes + 2))
    return np.ascontiguousarray(rng.poisson(ratio * weights).T, dtype=float)


def resampled_means(features: Array, unseen: Array, size: int) -> Array:
    """The means of the features in many runs of ``size`` replications, as (features, runs).

    The rows must be in order of the value that they come from. ``unseen`` has two more.
    """
    rows = np.column_stack([features, np.ones(len(features))])
    ratio = size / len(rows)
    # In a run much longer than theirs, neighbouring extremes are pooled to reach as far inwards.
    pooled = max(1, round(1 / ratio))
    end = min(_EXTREMES, len(rows) // (2 * pooled)) * pooled
    outer, bulk = np.vstack([rows[:end], rows[len(rows) - end :]]), rows[end : len(rows) - end]
    extremes = outer.reshape(-1, pooled, rows.shape[1]).mean(axis=1)
    drawn = np.vstack([extremes, np.column_stack([unseen, np.ones(2)])])
    variances, axes = np.linalg.eigh((ratio + ratio**2) * bulk.T @ bulk)
    root = axes * np.sqrt(np.maximum(variances, 0)) @ axes.T
    sums = drawn.T @ _counts(len(extremes), pooled, ratio)
    sums += root @ _normals()[: len(root)]
    sums += ratio * bulk.sum(axis=0)[:, None]
    return sums[:-1] / np.maximum(sums[-1], 1)


def unseen_beside(deviations: Array) -> Array:
    """The two unseen values, for deviations from the mean that are in order."""
    return _BEYOND * deviations[[0, -1]]


def reach_of(runs: Array) -> Reach:
    places = [int(NormalDist().cdf(z) * len(runs)) for z in SCORES]
    ordered = np.sort(runs)
    middle = ordered[len(runs) // 2]
    return tuple((middle + _WIDER * (ordered[places] - middle)).tolist())


def predict_mean(values: Array, size: int) -> Reach | None:
    if len(values) < 2:
        return None
    centre, scale = values.mean(), values.std() or 1.0
    standard = np.sort(values - centre)[:, None] / scale
    return reach_of(centre + scale * resampled_means(standard, unseen_beside(standard), size)[0])


def replicas(count: int, size: int) -> Iterator[Sequence[Indices]]:
    """Sets of disjoint runs from one: of the paper's size if it holds two, and else its halves."""
    if count >= 2 * size:
        yield list(np.arange(min(count // size, _MOST_CHUNKS) * size).reshape(-1, size))
    elif count >= 8:
        rng = np.random.default_rng(2)
        yield from (list(rng.permutation(count // 2 * 2).reshape(2, -1)) for _ in range(_SPLITS))


def false_alarms(
    rows: Array, size: int, measure: Callable[[Array, int], list[tuple[float, Reach | None]]]
) -> tuple[int, int]:
    """Pass off part of a run as the print of another part. Gives the misses, and the trials.

    ``measure`` gives each statistic of some rows, with its reach in a run of the given size.
    """
    misses = trials = 0
    for runs in replicas(len(rows), size):
        found = [measure(rows[chosen], len(chosen)) for chosen in runs]
        for ours, theirs in permutations(found, 2):
            for (value, reach), (printed, _) in zip(ours, theirs, strict=True):
                if reach and math.isfinite(value + printed):
                    misses += abs(score(value, reach, printed, unit=0)) > THRESHOLD
                    trials += 1
    return int(misses), trials
