"""Simulate many runs of a paper's size by resampling the replications of one larger run.

This is the Bayesian bootstrap's prediction (Rubin, 1981), so it holds the error of our run as well
as the paper's. It need not be normal: a kurtosis can hang on two or three extreme replications.
"""

from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shortseries.arrays import Array

RUNS = 10_000
# These are enough for a range that no verdict rests on.
FEWER_RUNS = 4_000
# Replications are added up in batches, which are then resampled in their place. These many
# batches put little more noise into a range than the finite number of runs does.
_RUNS_PER_BATCH = 10
_FEWEST_BATCHES_IN_A_RUN = 10
_RUNS_AT_ONCE = 200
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


def _batch_size(replications: int, size: int, batches: int) -> int:
    """Choose a batch size that divides ``size``, so that a run is a whole number of batches."""
    most = max(1, min(replications // batches, size // _FEWEST_BATCHES_IN_A_RUN))
    return max(batch for batch in range(1, most + 1) if size % batch == 0)


@lru_cache(maxsize=1)
def _counts(batches: int, draws: int, runs: int) -> NDArray[np.uint16]:
    """Count how often each run draws each batch, and then each of the two unseen values.

    The draws come from Pólya's urn, in which every batch that is drawn goes back with a copy.
    """
    rng = np.random.default_rng(0)
    counts = np.zeros((runs, batches + 2), dtype=np.uint16)
    drawn = np.zeros((draws, runs), dtype=np.int32)
    each = np.arange(runs)
    for turn in range(draws):
        ball = rng.integers(batches + turn, size=runs)
        copy_of_earlier = drawn[np.maximum(ball - batches, 0), each]
        drawn[turn] = np.where(ball < batches, ball, copy_of_earlier)
        counts[each, drawn[turn]] += 1
    counts[:, batches:] = rng.poisson(draws / batches * rng.gamma(0.5, size=(runs, 2)))
    return counts


def means_in_runs(terms: Array, unseen: Array, size: int, runs: int = RUNS) -> Runs:
    """Return the mean of each column of ``terms`` in runs of ``size`` replications.

    A row is a replication, and NaN marks one that failed. ``unseen`` has two more rows. Calls with
    equally many rows resample the same ones, so statistics that share their draws stay correlated.
    """
    columns = terms.reshape(len(terms), -1)
    known = np.isfinite(columns)
    # The last columns count the replications behind each mean. Without failures one serves all.
    counted = known[:, :1] if known.all() else known
    batch = _batch_size(len(terms), size, runs // _RUNS_PER_BATCH)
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
