"""Estimation in a study of regression with MA(1) or AR(1) errors."""

from typing import Any

import numpy as np

from shortseries.arrays import Array
from shortseries.estimators.regression import fit_regression
from shortseries.montecarlo.outcomes import Outcomes
from shortseries.studies.custom.scoring import score
from shortseries.studies.regressor_files import read_regressors, trend_columns


def estimate(key: dict[str, Any], y: Array, settings: dict[str, Any]) -> Outcomes:
    design, n, errors = settings["designs"][key["design"]], key["n"], key["process"]
    trend = design["trend"]
    exog = read_regressors(design, trend, n) if "file" in design else None
    whole = np.hstack([trend_columns(trend, n), *([] if exog is None else [exog])])
    whole.flags.writeable = False
    return score(
        settings,
        y,
        lambda method: fit_regression(y, exog, errors=errors, trend=trend, method=method),
        np.array([key["parameter"]]),
        whole.shape[1],
        {"exog": whole, "errors": errors},
    )
