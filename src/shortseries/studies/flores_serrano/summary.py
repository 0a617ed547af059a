"""The paper's three panels, and the measures that it leaves out."""

from collections.abc import Iterator
from itertools import permutations
from statistics import NormalDist

import numpy as np

from shortseries.arrays import Array
from shortseries.montecarlo.measures import Measure, average, from_influence, mean, rmse, sd
from shortseries.montecarlo.outcomes import Outcomes, completed
from shortseries.montecarlo.prediction import false_alarms, predict_mean, replicas
from shortseries.reporting.comparison import proportion_z
from shortseries.reporting.reach import THRESHOLD, Reach
from shortseries.reporting.summaries import Quantity, self_check
from shortseries.studies.flores_serrano.design import (
    EQUATION_39,
    ESTIMATORS,
    PAPER_ESTIMATORS,
    PAPER_REPLICATIONS,
    SMALL,
    Model,
)

_CRITICAL = NormalDist().inv_cdf(0.975)


def _usable(results: Outcomes, label: str) -> tuple[Array, Array, Array]:
    """Estimates, standard errors, and 100 where the estimate is significant."""
    kept = completed(results[label], results[f"{label} se"])
    values, errors = results[label][kept], results[f"{label} se"][kept]
    return values, errors, 100.0 * (np.abs(values) > _CRITICAL * errors)


def _name(model: Model) -> str:
    return f"VMA({len(model['theta'])}), k = {len(model['sigma'])}"


def panels(results: Outcomes, *, model: Model) -> Iterator[Quantity]:
    for label in PAPER_ESTIMATORS:
        three = zip(("mean", "se", "significant"), _usable(results, label), strict=True)
        for statistic, values in three:
            labels = {"model": _name(model), "estimator": label, "statistic": statistic}
            trials = len(values) if statistic == "significant" else None
            for lag, row, column in np.ndindex(values.shape[1:]):
                own = values[:, lag, row, column]
                reach = None if trials else predict_mean(own, PAPER_REPLICATIONS)
                value, mcse = mean(own)
                quantity = Quantity(labels, value, mcse, trials=trials, reach=reach)
                yield quantity.labelled(lag=lag + 1, row=row + 1, column=column + 1)


def _calibration(values: Array, errors: Array) -> Measure:
    """Mean standard error over actual s.d., averaged over the coefficients."""
    spread, reported = sd(values).value, average(errors)
    influence = errors / spread - reported * (values - average(values)) ** 2 / (2 * spread**3)
    return from_influence(np.mean(reported / spread), influence.mean(axis=(1, 2, 3)))


def _column_means(rows: Array, size: int) -> list[tuple[float, Reach | None]]:
    return [(column.mean(), predict_mean(column, size)) for column in rows.T]


def _self_check(values: Array, errors: Array, significant: Array) -> Iterator[Quantity]:
    """The test of the three panels, on runs of the paper's size from this longer one."""
    count = len(values)
    both = np.hstack([values.reshape(count, -1), errors.reshape(count, -1)])
    yield self_check(*false_alarms(both, PAPER_REPLICATIONS, _column_means))
    scores = [
        proportion_z(int(a), len(ours), int(b), len(theirs))
        for runs in replicas(count, PAPER_REPLICATIONS)
        for ours, theirs in permutations(runs, 2)
        for a, b in zip(
            *((significant[run] > 0).sum(axis=0).ravel() for run in (ours, theirs)), strict=True
        )
    ]
    yield self_check(sum(abs(z) > THRESHOLD for z in scores), len(scores))


def assessment(results: Outcomes, *, model: Model) -> Iterator[Quantity]:
    theta = np.array(model["theta"])
    subsets = {
        "false_significance": theta == 0,
        "small_found": (theta != 0) & (abs(theta) <= SMALL),
    }
    for label in ESTIMATORS:
        values, errors, significant = _usable(results, label)
        invertible = results[f"{label} invertible"][completed(results[label])]
        place = {"model": _name(model), "estimator": label}
        for lag, row, column in np.ndindex(theta.shape):
            found = Quantity(place | {"measure": "coefficient"}, *mean(values[:, lag, row, column]))
            yield found.labelled(lag=lag + 1, row=row + 1, column=column + 1)
        if label in PAPER_ESTIMATORS and len(values):
            yield from _self_check(values, errors, significant)
        measures = {
            "rmse": rmse(np.sqrt(((values - theta) ** 2).mean(axis=(1, 2, 3)))),
            "mean_se": mean(errors.mean(axis=(1, 2, 3))),
            "calibration": _calibration(values, errors),
            **{n: mean(significant[:, s].mean(axis=1)) for n, s in subsets.items() if s.any()},
            "not_invertible": mean(100.0 * ~invertible),
        }
        for name, measure in measures.items():
            yield Quantity(place | {"measure": name}, *measure)
    failures = mean(100.0 * results[EQUATION_39])
    yield Quantity({"model": _name(model), "estimator": EQUATION_39}, *failures)
