"""The paper's three panels, and the measures that it leaves out."""

from collections.abc import Iterator
from itertools import product
from statistics import NormalDist

import numpy as np

from shortseries.arrays import Array
from shortseries.montecarlo.measures import Measure, average, from_influence, mean, rmse, sd
from shortseries.montecarlo.outcomes import Outcomes, completed
from shortseries.montecarlo.resampling import means_in_runs, unseen_extremes
from shortseries.replication.studies.flores_serrano.design import (
    EQUATION_39,
    ESTIMATORS,
    PADDED,
    PAPER_ESTIMATORS,
    PAPER_REPLICATIONS,
    SMALL,
    Model,
)
from shortseries.replication.summaries import Quantity
from shortseries.replication.verdicts.predictions import Prediction
from shortseries.replication.verdicts.versions import SCALES

_CRITICAL = NormalDist().inv_cdf(0.975)


def _three_panels(results: Outcomes, label: str, scale: float = 1.0) -> dict[str, Array]:
    """Estimates, standard errors, and 100 where the estimate is significant. NaN is a failure."""
    values, errors = scale * results[label], scale * results[f"{label} se"]
    significant = 100.0 * (np.abs(values) > _CRITICAL * errors)
    kept = completed(values, errors)[:, None, None, None]
    panels = {"mean": values, "se": errors, "significant": significant}
    return {name: np.where(kept, panel, np.nan) for name, panel in panels.items()}


def _name(model: Model) -> str:
    return f"VMA({len(model['theta'])}), k = {len(model['sigma'])}"


def _means(panel: Array, model: Model, label: str, statistic: str) -> Iterator[Quantity]:
    """The mean for each coefficient, in the order of the flattened array."""
    labels = {"model": _name(model), "estimator": label, "statistic": statistic}
    for lag, row, column in np.ndindex(panel.shape[1:]):
        found = Quantity(labels, *mean(panel[completed(panel), lag, row, column]))
        yield found.labelled(lag=lag + 1, row=row + 1, column=column + 1)


def panels(results: Outcomes, *, model: Model) -> Iterator[Quantity]:
    for label in PAPER_ESTIMATORS:
        for statistic, panel in _three_panels(results, label).items():
            yield from _means(panel, model, label, statistic)


def predict(results: Outcomes, *, model: Model, table: str) -> Iterator[Prediction]:
    """The three panels in a run of the paper's size."""
    for label, scale in product([*PAPER_ESTIMATORS, *PADDED.values()], SCALES):
        for statistic, panel in _three_panels(results, label, scale).items():
            terms = panel.reshape(len(panel), -1)
            unseen = unseen_extremes(terms)
            if statistic == "significant":
                unseen[:] = [[0], [100]]
            runs = means_in_runs(terms, unseen, PAPER_REPLICATIONS)
            for column, row in enumerate(_means(panel, model, label, statistic)):
                ours = row.labelled(group=table, scale=scale)
                yield Prediction.from_runs(ours, runs.pick(column), for_joint_test=scale == 1)


def _calibration(values: Array, errors: Array) -> Measure:
    """Mean standard error over actual s.d., averaged over the coefficients."""
    spread, reported = sd(values).value, average(errors)
    influence = errors / spread - reported * (values - average(values)) ** 2 / (2 * spread**3)
    return from_influence(np.mean(reported / spread), influence.mean(axis=(1, 2, 3)))


def _assessment(results: Outcomes, model: Model, labels: list[str]) -> Iterator[Quantity]:
    theta = np.array(model["theta"])
    subsets = {
        "false_significance": theta == 0,
        "small_found": (theta != 0) & (abs(theta) <= SMALL),
    }
    for label in labels:
        three = _three_panels(results, label).values()
        values, errors, significant = (panel[completed(panel)] for panel in three)
        invertible = results[f"{label} invertible"][completed(results[label])]
        place = {"model": _name(model), "estimator": label}
        for lag, row, column in np.ndindex(theta.shape):
            found = Quantity(place | {"measure": "coefficient"}, *mean(values[:, lag, row, column]))
            yield found.labelled(lag=lag + 1, row=row + 1, column=column + 1)
        measures = {
            "rmse": rmse(np.sqrt(((values - theta) ** 2).mean(axis=(1, 2, 3)))),
            "mean_se": mean(errors.mean(axis=(1, 2, 3))),
            "calibration": _calibration(values, errors),
            **{n: mean(significant[:, s].mean(axis=1)) for n, s in subsets.items() if s.any()},
            "not_invertible": mean(100.0 * ~invertible),
        }
        if (zeros := theta == 0).any():
            measures["zeros_se"] = mean(errors[:, zeros].mean(axis=1))
            measures["zeros_rmse"] = rmse(np.sqrt((values[:, zeros] ** 2).mean(axis=1)))
        for name, measure in measures.items():
            yield Quantity(place | {"measure": name}, *measure)
    failures = mean(100.0 * results[EQUATION_39])
    yield Quantity({"model": _name(model), "estimator": EQUATION_39}, *failures)


def assessments(results: Outcomes, *, model: Model, in_table: int) -> Iterator[Quantity]:
    """Over the first replications, for the table, and over all of them, for the verdicts."""
    first = {name: values[:in_table] for name, values in results.items()}
    for row in _assessment(first, model, [*ESTIMATORS]):
        yield row.labelled(run="tables")
    for row in _assessment(results, model, [*ESTIMATORS, *PADDED.values()]):
        yield row.labelled(run="large")
