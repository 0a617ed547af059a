"""Simulate many runs of a paper's size by resampling the replications of one larger run.

This is the Bayesian bootstrap's prediction (Rubin, 1981), so it holds the error of our run as well
as the paper's. It need not be normal: a kurtosis can hang on two or three extreme replications.
"""

from collections.abc import Iterator
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shortseries.arrays import Array, Indices, Mask

RUNS = 10_000
# With these a range is as often wrong, but its ends are less steady.
FEWER_RUNS = 4_000
# Replications are added up in batches, which are then resampled in their place. These many
# batches put little more noise into a range than the finite number of runs does.
_RUNS_PER_BATCH = 10
_FEWEST_BATCHES_IN_A_RUN = 10
_RUNS_AT_ONCE = 200
# A run is at most so many times as long as ours, and ours is used as far as so many runs.
_LONGEST_RUN = 4
_MOST_RUNS_HELD = 200
# Even a large run can miss a rare extreme that the paper's had. So half a replication (Jeffreys's
# prior) is added at each end, this many times as far from the mean as our furthest.
_BEYOND = 1.5


class Runs(NamedTuple):
    """A statistic in runs of the paper's size, which lie along the last axis.

    Beside the ``resampled`` runs there are the ``disjoint`` parts of our own, as many as it holds.
    Those are real runs, and so can stand in for a paper.
    """

    resampled: Array
    disjoint: Array

    def pick(self, *index: int) -> "Runs":
        """Return the runs of one among several statistics."""
        return Runs(self.resampled[index], self.disjoint[index])


def unseen_extremes(values: Array) -> Array:
    """Return the two values to add below and above each column of replications."""
    known = np.isfinite(values)
    mean = np.where(known, values, 0).sum(axis=0) / np.maximum(known.sum(axis=0), 1)
    filled = np.where(known, values, mean)
    extremes = np.array([filled.min(axis=0), filled.max(axis=0)])
    return mean + _BEYOND * (extremes - mean)


def _largest_batch(replications: int, size: int, runs: int) -> int:
    return max(1, min(replications // (runs // _RUNS_PER_BATCH), size // _FEWEST_BATCHES_IN_A_RUN))


def _batch_size(replications: int, size: int, runs: int) -> int:
    """Choose a batch size that divides ``size``, so that a run is a whole number of batches."""
    most = _largest_batch(replications, size, runs)
    return max(batch for batch in range(1, most + 1) if size % batch == 0)


def affordable(replications: int, size: int, runs: int = RUNS) -> tuple[int, int]:
    """Return how many replications to resample, and in runs of what size, in bounded memory.

    Either limit only widens a range. A size such as 999 moves to the nearest whole batches.
    """
    size = min(size, _LONGEST_RUN * replications)
    replications = min(replications, _MOST_RUNS_HELD * size)
    most = _largest_batch(replications, size, runs)
    if 2 * _batch_size(replications, size, runs) < most:
        size = most * round(size / most)
    return replications, size


@lru_cache(maxsize=2)
def _urn(batches: int, draws: int, runs: int) -> tuple[NDArray[np.uint16], Indices]:
    """Return the batches that each run draws, and how often it draws each of two unseen values.

    The draws come from Pólya's urn, in which every batch that is drawn goes back with a copy.
    """
    rng = np.random.default_rng(0)
    drawn = np.zeros((draws, runs), dtype=np.min_scalar_type(batches))
    each = np.arange(runs)
    for turn in range(draws):
        ball = rng.integers(batches + turn, size=runs)
        copy_of_earlier = drawn[np.maximum(ball - batches, 0), each]
        drawn[turn] = np.where(ball < batches, ball, copy_of_earlier)
    return drawn.T, rng.poisson(draws / batches * rng.gamma(0.5, size=(runs, 2)))


@lru_cache(maxsize=1)
def _counts(batches: int, draws: int, runs: int) -> NDArray[np.uint16]:
    """Count how often each run draws each batch, and then each of the two unseen values."""
    drawn, unseen = _urn(batches, draws, runs)
    counts = np.zeros((runs, batches + 2), dtype=np.uint16)
    for run, own in enumerate(drawn):
        counts[run] = np.bincount(own, minlength=batches + 2)
    counts[:, batches:] = unseen
    return counts


def rows_in_runs(kept: Mask, used: int, size: int, runs: int, first: int) -> Iterator[Indices]:
    """Yield the rows of the ``first`` runs, for a statistic that is no mean.

    Of the first ``used`` replications, a run draws ``size`` and leaves out those not ``kept``. The
    rows count the kept replications, and the two unseen values follow them.
    """
    batch, count = _batch_size(used, size, runs), int(kept.sum())
    places = np.where(kept, np.cumsum(kept) - 1, -1)
    batches = places[: used - used % batch].reshape(-1, batch)
    drawn, unseen = _urn(len(batches), size // batch, runs)
    for own, (below, above) in zip(drawn[:first], unseen.tolist(), strict=False):
        rows = batches[own].ravel()
        rows[:below] = count
        rows[below : below + above] = count + 1
        yield rows if count == len(kept) else rows[rows >= 0]


def means_in_runs(terms: Array, unseen: Array, size: int, runs: int = RUNS) -> Runs:
    """Return the mean of each column of ``terms`` in runs of ``size`` replications.

    A row is a replication, and NaN marks one that failed. ``unseen`` has two more rows. Calls with
    equally many rows resample the same ones, so statistics that share their draws stay correlated.
    """
    columns = terms.reshape(len(terms), -1)
    known = np.isfinite(columns)
    # The last columns count the replications behind each mean. Without failures one serves all.
    counted = known[:, :1] if known.all() else known
    batch = _batch_size(len(terms), size, runs)
    add_up = partial(np.add.reduceat, indices=np.arange(0, len(terms), batch), dtype=float)
    batches = np.hstack([add_up(np.where(known, columns, 0)), add_up(counted)])
    extra = np.hstack([unseen.reshape(2, -1), np.ones((2, counted.shape[1]))])

    def means(sums: Array) -> Array:
        with np.errstate(divide="ignore", invalid="ignore"):
            ratios = sums[: columns.shape[1]] / sums[columns.shape[1] :]
        return ratios.reshape(*terms.shape[1:], sums.shape[1])

    draws = size // batch
    rows = np.vstack([batches, extra]).T
    counts = np.split(_counts(len(batches), draws, runs), runs // _RUNS_AT_ONCE)
    resampled = np.hstack([rows @ part.T.astype(float) for part in counts])
    whole = len(terms) // size
    disjoint = batches[: whole * draws].reshape(whole, draws, len(rows)).sum(axis=1).T
    return Runs(means(resampled), means(disjoint))
