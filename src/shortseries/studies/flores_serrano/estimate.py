"""GHR, DR, Hannan-Rissanen and exact ML, with their standard errors, in the paper's sign."""

from typing import Any

import numpy as np

from shortseries.arrays import Array
from shortseries.estimators.status import Status
from shortseries.estimators.vma import fit_vma
from shortseries.montecarlo.outcomes import STATUS, Outcomes, completed, outcome
from shortseries.studies.flores_serrano.design import EQUATION_39, ESTIMATORS, PAPER_ESTIMATORS


def estimate(key: dict[str, Any], z: Array, settings: dict[str, Any]) -> Outcomes:
    order = len(key["theta"])
    results: Outcomes = {}
    for label in ESTIMATORS if key["assessment"] else PAPER_ESTIMATORS:
        lags = None if label == "EML" else settings["var_order"]
        fit = fit_vma(z, order, trend="n", method=label.lower(), var_order=lags)
        results |= outcome(label, -fit.ma, fit)
        results[f"{label} se"] = fit.ma_bse
        results[f"{label} invertible"] = np.asarray(fit.invertible, dtype=bool)
        # An estimate without standard errors cannot be tested, so it counts as failed.
        untestable = completed(fit.ma) & ~completed(fit.ma_bse)
        results[label + STATUS] = np.where(untestable, Status.FAILED.code, results[label + STATUS])
    if key["assessment"]:
        lags = settings["var_order"]
        fit = fit_vma(z, order, trend="n", method="ghr", var_order=lags, ghr_sigma="noise")
        results[EQUATION_39] = ~completed(fit.ma)
    return results
