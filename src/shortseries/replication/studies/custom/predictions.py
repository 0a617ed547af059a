"""Where a paper would print each measure of a config's study, from resamples of our own run."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from shortseries.arrays import Array
from shortseries.montecarlo.outcomes import Outcomes
from shortseries.montecarlo.resampling import (
    FEWER_RUNS,
    Runs,
    affordable,
    means_in_runs,
    rows_in_runs,
    unseen_extremes,
)
from shortseries.replication.studies.custom.measures import Average, Measured, Statistic
from shortseries.replication.summaries import Quantity
from shortseries.replication.verdicts.predictions import SCALES, Prediction

# A control only needs to know how much wider or narrower a user's statistic has become.
_RUNS_OF_A_CONTROL = 200
_USUAL_EDGES = (-1.0, 0.0, 1.0, 100.0)
_RATES_AT_AN_END = (0.0, 1.0, 100.0)
# If nearly all runs lie to one side of our value, the measure depends on the number of fits.
_NEARLY_ALL = (0.01, 0.99)


def _unseen(values: Array) -> Array:
    """Return a value beyond each end of ours, but not past an edge that ours respect, such as 0."""
    known = values[np.isfinite(values)]
    for whole in (1.0, 100.0):
        if known.size and np.isin(known, (0, whole)).all():
            return np.stack([np.zeros_like(values[0]), np.full_like(values[0], whole)])
    lowest = max((e for e in _USUAL_EDGES if (known >= e).all()), default=-math.inf)
    highest = min((e for e in _USUAL_EDGES if (known <= e).all()), default=math.inf)
    return unseen_extremes(values).clip(lowest, highest) if known.size else values[[0, 0]]


def _averages_in_runs(averages: list[Average], size: int) -> list[Array]:
    """Resample a cell's averages together, which takes no longer than for one."""
    if not averages:
        return []
    terms = np.full((len(averages[0].kept), len(averages)), np.nan)
    unseen = np.empty((2, len(averages)))
    for column, average in enumerate(averages):
        power = 2 if average.is_root else 1
        terms[average.kept, column] = average.terms**power
        unseen[:, column] = np.array(average.outcomes or _unseen(average.terms)) ** power
    used, size = affordable(len(terms), size)
    means = means_in_runs(terms[:used], unseen, size).resampled
    return [np.sqrt(own) if a.is_root else own for a, own in zip(averages, means, strict=True)]


def _statistic_in_runs(statistic: Statistic, size: int, first: int = FEWER_RUNS) -> Array:
    columns = {
        name: np.concatenate([own, own[[0, 0]] if name == "truth" else _unseen(own)])
        for name, own in statistic.columns.items()
    }
    used, size = affordable(len(statistic.kept), size, FEWER_RUNS)
    rows = partial(rows_in_runs, statistic.kept, used, size, FEWER_RUNS, first)
    return statistic.in_resamples(columns, rows)


def _as_a_rate(statistic: Statistic, value: float, size: int) -> Array:
    """Resample a rate that never varied in our run, which does not mean that it never could."""
    terms = np.full(statistic.kept.sum(), value)
    rate = Average(terms, statistic.kept, outcomes=(0.0, value or statistic.whole()))
    return _averages_in_runs([rate], size)[0][:FEWER_RUNS]


def _prediction(ours: Quantity, resampled: Array, scale: float) -> Iterator[Prediction]:
    """Yield the prediction, unless the measure has no value in most runs."""
    known = resampled[np.isfinite(resampled)]
    if math.isfinite(ours.value) and 2 * len(known) > len(resampled):
        yield Prediction.from_runs(ours, Runs(resampled, np.empty(0)), scale)


def _of_a_statistic(labelled: list[Measured], size: int) -> Iterator[Prediction]:
    """Predict a statistic, and its control from the same runs, moved and stretched."""
    (labels, ours), (_, off) = labelled
    assert isinstance(ours, Statistic) and isinstance(off, Statistic)
    if not math.isfinite(ours.value):
        return
    found, value_off = Quantity(labels, ours.value), off.value
    runs = _statistic_in_runs(ours, size)
    if found.value in _RATES_AT_AN_END and (runs == found.value).all():
        runs = _as_a_rate(ours, found.value, size)
    runs_off = _statistic_in_runs(off, size, _RUNS_OF_A_CONTROL)
    low, high = np.nanquantile(runs, _NEARLY_ALL)
    if low < high and not low <= found.value <= high:
        found = replace(found, value=float(np.nanmedian(runs)))
        value_off = float(np.nanmedian(runs_off))
    spread, spread_off = np.nanstd(runs[:_RUNS_OF_A_CONTROL]), np.nanstd(runs_off)
    stretch = spread_off / spread if spread > 0 and spread_off > 0 else 1.0
    yield from _prediction(found, runs, SCALES[0])
    moved = value_off + stretch * (runs - found.value)
    yield from _prediction(replace(found, value=value_off), moved, SCALES[1])


def predict(
    results: Outcomes,
    *,
    measures: Callable[[Outcomes, float, Callable[[str, str], bool]], Iterator[Measured]],
    printed: list[tuple[str, str]],
    size: int,
) -> Iterator[Prediction]:
    """Predict the ``printed`` pairs of an estimator and a measure, in a run of ``size``."""
    at_scales = (measures(results, scale, lambda *pair: pair in printed) for scale in SCALES)
    averages: list[tuple[Quantity, Average, float]] = []
    for labelled in zip(*at_scales, strict=True):
        for (labels, how), scale in zip(labelled, SCALES, strict=True):
            if isinstance(how, Average) and len(how.terms):
                averages.append((Quantity(labels, how.measure().value), how, scale))
        if isinstance(labelled[0].how, Statistic):
            yield from _of_a_statistic(list(labelled), size)
    in_runs = _averages_in_runs([average for _, average, _ in averages], size)
    for (ours, _, scale), resampled in zip(averages, in_runs, strict=True):
        yield from _prediction(ours, resampled, scale)
