"""Calibrate the test of a contrast ψ by simulation, so that it holds at every persistence.

Under grid value j, let Lⱼ be the marginal likelihood, bⱼ the GLS estimate of ψ, sⱼ its standard
error and t Student's density. With Dⱼ(ψ) = Lⱼ t((bⱼ − ψ)/sⱼ)/sⱼ, the statistic is

    T(ψ) = Σ Λⱼ Dⱼ(ψ) / Σ Wⱼ Lⱼ/sⱼ.

The set {ψ: T(ψ) ≥ 1} has nearly the least W-weighted relative length among invariant sets that
cover at every grid value, if Λ is nearly least favourable (Elliott, Müller and Watson, 2015,
Econometrica 83, 771; Müller and Norets, 2016, Econometrica 84, 2183).
"""

from typing import NamedTuple

import numpy as np

from shortseries.arrays import Array, Indices
from shortseries.models.inference.persistence import Estimator, GridOfModels, Likelihoods
from shortseries.models.powers import half_power

_DRAWS = 28_000
# Λ is chosen for this level. Other levels are valid too, and a little wider than they need be.
_LEVEL = 0.05
_STEPS = 100
_GAIN = 12.0
_LARGEST_STEP = 0.4
# Studentised errors are drawn from a Cauchy law of this scale, which puts half of them beyond 2.
_PROPOSAL_SCALE = 2.0


def student_kernel(t: Array, df: int) -> Array:
    """Return Student's density up to its constant, which is (1 + t²/df) to the −(df + 1)/2."""
    return half_power(df / (df + t * t), df + 1)


def length_weights(grid: Array) -> Array:
    """Return W, which says where width matters: the grid's spacing, halved beyond a random walk."""
    weights = np.gradient(grid) * np.where(grid > 1, 0.5, 1)
    return weights / weights.sum()


def heights(fits: Likelihoods, errors: Array, grid: Array) -> Array:
    """Return (Lⱼ/sⱼ) / Σ Wᵢ Lᵢ/sᵢ, which Λⱼ and Student's density turn into the terms of T."""
    ratios = fits.marginal / errors
    return ratios / (ratios @ length_weights(grid))[:, None]


class Draws(NamedTuple):
    """Simulated series with β = 0, equally many from each grid value. Every contrast uses them.

    Given a series' residuals, the Studentised error of its own grid value's GLS estimate is
    Student's t. So that error is drawn apart, from a wider law and in even strata, and importance
    weights correct for it. The tails then need far fewer draws.

    Attributes:
        own: The grid value that each series was drawn from.
        studentised: The Studentised error under that value.
    """

    residuals: Array
    fits: Likelihoods
    own: Indices
    studentised: Array

    @classmethod
    def of(cls, models: GridOfModels, seed: int) -> "Draws":
        rng = np.random.default_rng(seed)
        values = len(models.grid)
        each = _DRAWS // values
        residuals, fits = [], []
        for root in models.roots():
            series = rng.standard_normal((each, len(root))) @ root.T
            residuals.append(models.residuals(series))
            fits.append(models.likelihoods(residuals[-1]))
        strata = (np.arange(each) + rng.random((values, 1))) / each
        return cls(
            np.vstack(residuals),
            Likelihoods(*map(np.vstack, zip(*fits, strict=True))),
            np.repeat(np.arange(values), each),
            _PROPOSAL_SCALE * np.tan(np.pi * (strata.ravel() - 0.5)),
        )


class Calibration(NamedTuple):
    """The test of one contrast.

    Attributes:
        multipliers: Λ.
        statistics: Simulated values of T at the true ψ, in rising order.
        pvalues: For each, the largest chance over the grid that T is no greater.
        coverage_error: The largest simulation standard error of a 95% interval's coverage.
    """

    multipliers: Array
    statistics: Array
    pvalues: Array
    coverage_error: float

    def pvalue(self, statistic: Array) -> Array:
        return np.interp(statistic, self.statistics, self.pvalues)

    def critical_value(self, alpha: float) -> float:
        """Return the least T that is accepted, or 0 if the draws do not reach so far out."""
        return float(np.interp(alpha, self.pvalues, self.statistics, left=0))


def _least_favourable(terms: Array, importance: Array, start: Array) -> Array:
    """Raise each Λⱼ while the test rejects too often under j, and lower it while too seldom."""
    multipliers = start
    rejected = np.zeros(len(terms), dtype=bool)
    excess = np.full(len(start), -_LEVEL)
    for _ in range(_STEPS):
        before, rejected = rejected, terms @ multipliers < 1
        # Few draws change sides in a step, so only theirs are added up again.
        changed = np.flatnonzero(rejected != before)
        excess += np.where(rejected[changed], 1.0, -1.0) @ importance[changed]
        multipliers = multipliers * np.exp(np.clip(_GAIN * excess, -_LARGEST_STEP, _LARGEST_STEP))
    return multipliers


def calibrate(models: GridOfModels, draws: Draws, estimator: Estimator) -> Calibration:
    """Choose Λ for a contrast, and find the distribution of its T at the truth."""
    errors = draws.fits.sigma * estimator.unit_errors
    estimates = draws.residuals @ estimator.weights
    own = np.arange(len(errors)), draws.own
    estimates += (draws.studentised * errors[own] - estimates[own])[:, None]
    studentised = estimates / errors

    # Every draw serves every grid value, weighted by its density there over that of the mixture.
    height = heights(draws.fits, errors, models.grid)
    terms = height * student_kernel(studentised, models.df)
    proposal = height * student_kernel(studentised / _PROPOSAL_SCALE, 1)
    importance = terms / proposal.sum(axis=1, keepdims=True)
    importance /= importance.sum(axis=0)

    start = length_weights(models.grid) / student_kernel(np.array(2.0), models.df)
    multipliers = _least_favourable(terms, importance, start)
    statistics = terms @ multipliers
    order = statistics.argsort()
    pvalues = importance[order].cumsum(axis=0).max(axis=1).clip(np.finfo(float).tiny, 1)

    rejected = statistics < 1
    variances = (rejected - _LEVEL) ** 2 @ importance**2
    coverage_error = float(np.sqrt(variances.max()))
    return Calibration(multipliers, statistics[order], pvalues, coverage_error)
