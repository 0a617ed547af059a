"""Regression with errors of covariance σ²Ω(θ)."""

from shortseries.estimators.regression.arma import ARMA
from shortseries.estimators.regression.covariances import (
    Covariance,
    ErrorComponents,
    Heteroscedastic,
)
from shortseries.estimators.regression.fitting import fit_regression
from shortseries.estimators.regression.result import RegressionFit

__all__ = [
    "ARMA",
    "Covariance",
    "ErrorComponents",
    "Heteroscedastic",
    "RegressionFit",
    "fit_regression",
]
