"""The orders of the noise in Section 2, found from impulse responses and not from eqs. 21-32."""

from collections.abc import Iterator

import numpy as np

from shortseries.arrays import Array
from shortseries.replication.studies.flores_serrano.design import Model
from shortseries.replication.summaries import Quantity

_ROUNDING = 1e-12


def _lagged_sum(coefficients: Array, series: Array) -> Array:
    """Return Σ Cⱼ x_{t−j}, for j from 1."""
    total = np.zeros_like(series)
    for lag, matrix in enumerate(coefficients, 1):
        total[lag:] += matrix @ series[:-lag]
    return total


def _order(response: Array) -> int:
    """Return the distance from the first lag at which a shock shows to the last."""
    lags = np.flatnonzero(np.abs(response).max(axis=(1, 2)) > _ROUNDING)
    return int(np.ptp(lags)) if len(lags) else 0


def noise_orders(models: dict[str, Model], var_order: int) -> Iterator[Quantity]:
    """Yield the order of û_t − a_t and of the noise in eq. 12, each with the stated one."""
    for model in models.values():
        theta = np.array(model["theta"], dtype=float)
        q, k, _ = theta.shape
        # The orders are the same for almost all coefficients, so any without a pattern will do.
        var = np.random.default_rng(0).uniform(-1, 1, (var_order, k, k))
        shock = np.zeros((4 * (q + var_order), k, k))
        shock[0] = np.eye(k)
        z = shock - _lagged_sum(theta, shock)
        residuals = z - _lagged_sum(var, z)
        noise = z + _lagged_sum(theta, residuals)
        yield Quantity(
            {"noise": "residuals", "stated": q + var_order - 1}, _order(residuals - shock)
        )
        yield Quantity({"noise": "regression", "stated": 2 * q + var_order}, _order(noise))
