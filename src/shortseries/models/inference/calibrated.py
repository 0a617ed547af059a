"""Calibrated intervals and p-values, for series that share a design."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from shortseries.arrays import Array, Indices
from shortseries.models.gls.design import Design
from shortseries.models.inference.calibration import (
    Calibration,
    Draws,
    calibrate,
    heights,
    student_kernel,
)
from shortseries.models.inference.distributions import Student
from shortseries.models.inference.persistence import GridOfModels
from shortseries.models.roots import crossing
from shortseries.options import Persistence

LONGEST_CALIBRATED = 500
_SERIES_AT_ONCE = 250
_BISECTIONS = 14
# Below this, a weight on the constant is rounding.
_NEGLIGIBLE = 1e-8


@dataclass(frozen=True)
class Calibrated:
    """The statistic T(ψ) of one contrast, for some series. Arrays are (series, grid).

    T is a sum of Student densities, one at each grid value's estimate, and may have several peaks.
    The interval is the hull of the accepted values. It is joined with the ``plugin`` interval at
    the likeliest grid value, so that it is never empty.
    """

    estimates: Array
    errors: Array
    heights: Array
    df: int
    plugin: Student
    calibration: Calibration

    def _statistic(self, psi: Array) -> Array:
        """Return T at ``psi``, which is (series, points)."""
        studentised = (self.estimates[:, None] - psi[..., None]) / self.errors[:, None]
        return np.vecdot(student_kernel(studentised, self.df), self.heights[:, None])

    @cached_property
    def _peaks(self) -> Array:
        """T at each estimate. These lie close together, so one is near each of T's peaks."""
        return self._statistic(self.estimates)

    def _last_accepted(self, critical: float, direction: int) -> Array:
        """Return the farthest accepted ψ in a direction, or NaN if there is none."""
        along = direction * self.estimates
        inside = np.fmax.reduce(np.where(self._peaks >= critical, along, np.nan), axis=1)
        # Where every term is below an equal share of the critical value, their sum is too.
        excess = np.maximum(self.heights * self.heights.shape[1] / critical, 1)
        reach = self.errors * np.sqrt(self.df * (excess ** (2 / (self.df + 1)) - 1))
        outside = (along + reach).max(axis=1)

        def shortfall(along: Array) -> Array:
            return critical - self._statistic(direction * along[:, None])[:, 0]

        return direction * crossing(shortfall, inside, outside, _BISECTIONS)[:, None]

    def limits(self, alpha: float) -> tuple[Array, Array]:
        """Return the lower and upper limits, each as (series, 1)."""
        lower, upper = self.plugin.limits(alpha)
        critical = self.calibration.critical_value(alpha)
        if not critical:
            return lower - np.inf, upper + np.inf
        return (
            np.fmin(lower, self._last_accepted(critical, -1)),
            np.fmax(upper, self._last_accepted(critical, 1)),
        )

    def pvalues(self) -> Array:
        """Return the largest level at which the interval still holds 0.

        It does so if 0 is accepted, or any value on the far side of 0 from the plug-in estimate.
        """
        beyond_zero = self.estimates * self.plugin.location < 0
        highest = np.where(beyond_zero, self._peaks, 0).max(axis=1, keepdims=True)
        at_zero = self._statistic(np.zeros_like(highest))
        pvalues = self.calibration.pvalue(np.maximum(highest, at_zero))
        return np.maximum(pvalues, self.plugin.pvalues())


class _Setting(NamedTuple):
    """All that a design's draws depend on. The arrays are bytes, so that it can key a cache."""

    basis: bytes
    times: bytes
    persistence: Persistence
    seed: int


@lru_cache(maxsize=4)
def _models(setting: _Setting) -> GridOfModels:
    times = np.frombuffer(setting.times, dtype=np.int64)
    basis = np.frombuffer(setting.basis).reshape(len(times), -1)
    return GridOfModels(basis, times, setting.persistence)


# The draws of the longest series take over 100 MB, so only the last design's are kept.
@lru_cache(maxsize=1)
def _draws(setting: _Setting) -> Draws:
    return Draws.of(_models(setting), setting.seed)


@lru_cache(maxsize=128)
def _calibration(setting: _Setting, ols_weights: bytes) -> Calibration:
    models = _models(setting)
    return calibrate(models, _draws(setting), models.estimator(np.frombuffer(ols_weights)))


class Calibrator:
    """Calibrated inference for the regressors ``x``, which were observed at ``times``."""

    def __init__(self, x: Array, times: Indices, persistence: Persistence, seed: int) -> None:
        self._design = design = Design(x, [f"x{column}" for column in range(x.shape[1])])
        times = (times - times[0]).astype(np.int64)
        self._setting = _Setting(design.basis.tobytes(), times.tobytes(), persistence, seed)
        _, leftover = design.least_squares(np.ones((1, design.n)))
        self.has_constant = bool(np.abs(leftover).max() < _NEGLIGIBLE)

    def _ols_weights(self, contrast: Array) -> Array:
        """Return the weight of each observation in the contrast's OLS estimate."""
        return self._design.basis @ (contrast @ self._design.inverse)

    def can_calibrate(self, contrast: Array) -> bool:
        """Say whether adding a constant to the series would leave the contrast as it is."""
        weights = self._ols_weights(contrast)
        return self.has_constant and abs(weights.sum()) < _NEGLIGIBLE * np.abs(weights).sum()

    def calibration(self, contrast: Array) -> Calibration:
        """Return the contrast's test, which is the same whatever its sign and its units."""
        weights = self._ols_weights(contrast)
        first_large = weights[np.argmax(np.abs(weights) > np.abs(weights).max() / np.e)]
        return _calibration(self._setting, (weights / first_large).tobytes())

    def likeliest(self, y: Array) -> Array:
        """Return each series' likeliest persistence."""
        models = _models(self._setting)
        return models.grid[models.likelihoods(models.residuals(y)).marginal.argmax(axis=1)]

    def distributions(self, y: Array, contrast: Array) -> Iterator[Calibrated]:
        """Yield the contrast's statistic for blocks of the series ``y``."""
        models, calibration = _models(self._setting), self.calibration(contrast)
        ols_weights = self._ols_weights(contrast)
        estimator = models.estimator(ols_weights)
        for start in range(0, len(y), _SERIES_AT_ONCE):
            block = y[start : start + _SERIES_AT_ONCE]
            residuals = models.residuals(block)
            fits = models.likelihoods(residuals)
            by_ols = (block - block[:, :1]) @ ols_weights
            estimates = by_ols[:, None] + residuals @ estimator.weights
            errors = fits.sigma * estimator.unit_errors
            likeliest = np.arange(len(block))[:, None], fits.marginal.argmax(axis=1)[:, None]
            yield Calibrated(
                estimates,
                errors,
                calibration.multipliers * heights(fits, errors, models.grid),
                models.df,
                Student(estimates[likeliest], errors[likeliest], models.df),
                calibration,
            )
