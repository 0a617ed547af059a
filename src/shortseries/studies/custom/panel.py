"""Estimation in a study of AR(1) panels."""

from typing import Any

import numpy as np

from shortseries.arrays import Array
from shortseries.estimators.panel import fit_ar1_panel
from shortseries.montecarlo.outcomes import Outcomes
from shortseries.studies.custom.scoring import score


def estimate(key: dict[str, Any], x: Array, settings: dict[str, Any]) -> Outcomes:
    truth = np.array([key["parameter"]])
    return score(settings, x, lambda method: fit_ar1_panel(x, method=method), truth, 1, {})
