"""The paper's three panels, and the measures that it leaves out."""

from collections.abc import Iterator
from statistics import NormalDist
from typing import Any

import numpy as np

from shortseries.arrays import Array
from shortseries.montecarlo.measures import Measure, average, from_influence, mean, rmse, sd
from shortseries.montecarlo.outcomes import Outcomes, completed
from shortseries.reporting.rows import Row
from shortseries.studies.flores_serrano.design import EQUATION_39, ESTIMATORS, PAPER_ESTIMATORS

_CRITICAL = NormalDist().inv_cdf(0.975)
_SMALL = 0.3


def _usable(results: Outcomes, label: str) -> tuple[Array, Array, Array]:
    """Estimates, standard errors, and 100 where the estimate is significant."""
    kept = completed(results[label], results[f"{label} se"])
    values, errors = results[label][kept], results[f"{label} se"][kept]
    return values, errors, 100.0 * (np.abs(values) > _CRITICAL * errors)


def _panels(results: Outcomes) -> Iterator[Row]:
    for label in PAPER_ESTIMATORS:
        panels = zip(("mean", "se", "significant"), _usable(results, label), strict=True)
        for statistic, values in panels:
            for index in np.ndindex(values.shape[1:]):
                column = values[:, *index]
                row: Row = {"estimator": label, "statistic": statistic} | mean(column)._asdict()
                row |= dict(zip(("lag", "row", "column"), (i + 1 for i in index), strict=True))
                if statistic == "significant":
                    row |= {"hits": int(np.count_nonzero(column)), "trials": len(column)}
                yield row


def _calibration(values: Array, errors: Array) -> Measure:
    """Mean standard error over actual s.d., averaged over the coefficients."""
    spread, reported = sd(values).value, average(errors)
    influence = errors / spread - reported * (values - average(values)) ** 2 / (2 * spread**3)
    return from_influence(np.mean(reported / spread), influence.mean(axis=(1, 2, 3)))


def _assessment(theta: Array, results: Outcomes) -> Iterator[Row]:
    subsets = {
        "false_significance": theta == 0,
        "small_found": (theta != 0) & (abs(theta) <= _SMALL),
    }
    for label in ESTIMATORS:
        values, errors, significant = _usable(results, label)
        invertible = results[f"{label} invertible"][completed(results[label])]
        measures = {
            "rmse": rmse(np.sqrt(((values - theta) ** 2).mean(axis=(1, 2, 3)))),
            "mean_se": mean(errors.mean(axis=(1, 2, 3))),
            "calibration": _calibration(values, errors),
            **{n: mean(significant[:, s].mean(axis=1)) for n, s in subsets.items() if s.any()},
            "not_invertible": mean(100.0 * ~invertible),
        }
        for name, measure in measures.items():
            yield {"estimator": label, "measure": name} | measure._asdict()
    yield {"estimator": EQUATION_39} | mean(100.0 * results[EQUATION_39])._asdict()


def summarise(key: Row, results: Outcomes, settings: dict[str, Any]) -> Iterator[Row]:
    rows = _assessment(np.array(key["theta"]), results) if key["assessment"] else _panels(results)
    model = f"VMA({len(key['theta'])}), k = {len(key['sigma'])}"
    return ({"model": model} | row for row in rows)
