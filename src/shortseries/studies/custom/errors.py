"""The true errors of a regression's cell."""

import numpy as np

from shortseries.arrays import Array
from shortseries.estimators.regression.arma import ARMA
from shortseries.studies.custom.design import Key


def true_covariance(key: Key, n: int) -> Array:
    model = ARMA(1, 0) if key["process"] == "ar1" else ARMA(0, 1)
    return model.matrix(np.array([key["parameter"]]), n)
