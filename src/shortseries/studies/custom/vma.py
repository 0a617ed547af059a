"""Estimation in a study of vector moving averages."""

from typing import Any

import numpy as np

from shortseries.arrays import Array
from shortseries.estimators.vma import fit_vma
from shortseries.montecarlo.outcomes import Outcomes
from shortseries.studies.custom.scoring import score


def estimate(key: dict[str, Any], z: Array, settings: dict[str, Any]) -> Outcomes:
    order, truth = len(key["ma"]), key["parameter"] * np.ravel(key["ma"])
    return score(
        settings,
        z,
        lambda method: fit_vma(z, order, trend="n", method=method),
        truth,
        0,
        {"order": order},
    )
