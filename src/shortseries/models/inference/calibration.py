"""Calibrate the test of a contrast ψ by simulation, so that it holds for a family of errors.

Under its member j, let Lⱼ be the marginal likelihood, bⱼ the GLS estimate of ψ, sⱼ its standard
error and t Student's density. With Dⱼ(ψ) = Lⱼ t((bⱼ − ψ)/sⱼ)/sⱼ, the statistic is

    T(ψ) = Σ Λⱼ Dⱼ(ψ) / Σ Wⱼ Lⱼ/sⱼ.

The set {ψ: T(ψ) ≥ 1} has nearly the least W-weighted relative length among invariant sets that
cover under every member, if Λ is nearly least favourable (Elliott, Müller and Watson, 2015,
Econometrica 83, 771; Müller and Norets, 2016, Econometrica 84, 2183).
"""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple, Protocol

import numpy as np

from shortseries.arrays import Array, Indices, Mask
from shortseries.models.gls.design import Design
from shortseries.models.inference.distributions import Distribution, Student
from shortseries.models.powers import half_power
from shortseries.models.roots import crossing

LONGEST_CALIBRATED = 500
_DRAWS = 28_000
# Λ is chosen for this level. Other levels are valid too, and a little wider than they need be.
_LEVEL = 0.05
_STEPS = 100
_GAIN = 12.0
_LARGEST_STEP = 0.4
# Studentised errors are drawn from a Cauchy law of this scale, which puts half of them beyond 2.
_PROPOSAL_SCALE = 2.0
_SERIES_AT_ONCE = 250
_BISECTIONS = 14
# Below this, a weight on the constant is rounding.
_NEGLIGIBLE = 1e-8


class Family(Hashable, Protocol):
    """Finitely many covariance matrices Ω, under all of which the intervals must hold.

    Equal families share their simulations.
    """

    @property
    def weights(self) -> Array:
        """W, which says under which members the width matters. It sums to 1."""

    def roots(self) -> Iterator[Array]:
        """Yield the Cholesky factor of each Ω."""

    def whitened_squares(self, u: Array) -> Array:
        """Return u′Ω⁻¹u for each row of ``u``, as (series, members)."""


class _Likelihoods(NamedTuple):
    """The fit of some series under each member j, as (series, members).

    Attributes:
        marginal: The marginal likelihood Lⱼ, over the series' largest.
        sigma: The standard deviation of the innovations, √(S/m).
    """

    marginal: Array
    sigma: Array


class _Estimator(NamedTuple):
    """The GLS estimator of a contrast under each member.

    Attributes:
        weights: The weight of each observation, as (n, members).
        unit_errors: Its standard error for σ = 1.
    """

    weights: Array
    unit_errors: Array


class _Models:
    """One design under every member of a family.

    The columns of ``basis`` are orthonormal and span the regressors, among them a constant.
    """

    def __init__(self, basis: Array, family: Family) -> None:
        self.basis = basis
        self.family = family
        self.df = basis.shape[0] - basis.shape[1]
        loadings, triangles, log_determinants = [], [], []
        for root in family.roots():
            whitening = np.linalg.inv(root)
            whitened, triangle = np.linalg.qr(whitening @ basis)
            loadings.append(whitening.T @ whitened)
            triangles.append(triangle)
            diagonals = np.append(root.diagonal(), np.abs(triangle.diagonal()))
            log_determinants.append(2 * np.log(diagonals).sum())
        # A series times these gives its whitened values' projection on the whitened regressors.
        self._loadings = np.array(loadings)
        self._triangles = np.array(triangles)
        # This is log|Ω| + log|X′Ω⁻¹X|.
        self._log_determinants = np.array(log_determinants)

    def residuals(self, y: Array) -> Array:
        """Return the OLS residuals. Taking away the first value keeps a large series' digits."""
        shifted = y - y[:, :1]
        return shifted - shifted @ self.basis @ self.basis.T

    def likelihoods(self, residuals: Array) -> _Likelihoods:
        """Fit series, given as their OLS residuals, under each member."""
        projections = (residuals @ loading for loading in self._loadings)
        explained = np.column_stack([np.einsum("ij,ij->i", rows, rows) for rows in projections])
        squares = self.family.whitened_squares(residuals) - explained
        log_marginal = -(self.df * np.log(squares) + self._log_determinants) / 2
        marginal = np.exp(log_marginal - log_marginal.max(axis=1, keepdims=True))
        return _Likelihoods(marginal, np.sqrt(squares / self.df))

    def estimator(self, ols_weights: Array) -> _Estimator:
        """Return the GLS estimator of the contrast whose OLS estimate is ``y @ ols_weights``."""
        of_basis = self.basis.T @ ols_weights
        of_whitened = np.linalg.solve(self._triangles.mT, of_basis)
        weights = np.einsum("jnk,jk->nj", self._loadings, of_whitened)
        return _Estimator(weights, np.linalg.norm(of_whitened, axis=1))

    def heights(self, fits: _Likelihoods, errors: Array) -> Array:
        """Return (Lⱼ/sⱼ) / Σ Wᵢ Lᵢ/sᵢ, which Λⱼ and Student's density turn into the terms of T."""
        ratios = fits.marginal / errors
        return ratios / (ratios @ self.family.weights)[:, None]


def _student_kernel(t: Array, df: int) -> Array:
    """Return Student's density up to its constant, which is (1 + t²/df) to the −(df + 1)/2."""
    return half_power(df / (df + t * t), df + 1)


class _Draws(NamedTuple):
    """Simulated series with β = 0, equally many from each member. Every contrast uses them.

    Given a series' residuals, the Studentised error of its own member's GLS estimate is
    Student's t. So that error is drawn apart, from a wider law and in even strata, and importance
    weights correct for it. The tails then need far fewer draws.

    Attributes:
        own: The member that each series was drawn from.
        studentised: The Studentised error under that member.
    """

    residuals: Array
    fits: _Likelihoods
    own: Indices
    studentised: Array

    @classmethod
    def of(cls, models: _Models, seed: int) -> "_Draws":
        rng = np.random.default_rng(seed)
        members = len(models.family.weights)
        each = _DRAWS // members
        residuals, fits = [], []
        for root in models.family.roots():
            series = rng.standard_normal((each, len(root))) @ root.T
            residuals.append(models.residuals(series))
            fits.append(models.likelihoods(residuals[-1]))
        strata = (np.arange(each) + rng.random((members, 1))) / each
        return cls(
            np.vstack(residuals),
            _Likelihoods(*map(np.vstack, zip(*fits, strict=True))),
            np.repeat(np.arange(members), each),
            _PROPOSAL_SCALE * np.tan(np.pi * (strata.ravel() - 0.5)),
        )


class _Test(NamedTuple):
    """The test of one contrast.

    Attributes:
        multipliers: Λ.
        statistics: Simulated values of T at the true ψ, in rising order.
        pvalues: For each, the largest chance over the members that T is no greater.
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


def _calibrate(models: _Models, draws: _Draws, estimator: _Estimator) -> _Test:
    """Choose Λ for a contrast, and find the distribution of its T at the truth."""
    errors = draws.fits.sigma * estimator.unit_errors
    estimates = draws.residuals @ estimator.weights
    own = np.arange(len(errors)), draws.own
    estimates += (draws.studentised * errors[own] - estimates[own])[:, None]
    studentised = estimates / errors

    # Every draw serves every member, weighted by its density there over that of the mixture.
    height = models.heights(draws.fits, errors)
    terms = height * _student_kernel(studentised, models.df)
    proposal = height * _student_kernel(studentised / _PROPOSAL_SCALE, 1)
    importance = terms / proposal.sum(axis=1, keepdims=True)
    importance /= importance.sum(axis=0)

    start = models.family.weights / _student_kernel(np.array(2.0), models.df)
    multipliers = _least_favourable(terms, importance, start)
    statistics = terms @ multipliers
    order = statistics.argsort()
    pvalues = importance[order].cumsum(axis=0).max(axis=1).clip(np.finfo(float).tiny, 1)

    rejected = statistics < 1
    variances = (rejected - _LEVEL) ** 2 @ importance**2
    coverage_error = float(np.sqrt(variances.max()))
    return _Test(multipliers, statistics[order], pvalues, coverage_error)


@dataclass(frozen=True)
class _Statistic:
    """The statistic T(ψ) of one contrast, for some series. Arrays are (series, members).

    T is a sum of Student densities, one at each member's estimate, and may have several peaks.
    The interval is the hull of the accepted values. It is joined with the ``plugin`` interval at
    the likeliest member, so that it is never empty.
    """

    estimates: Array
    errors: Array
    heights: Array
    df: int
    plugin: Student
    test: _Test

    def _at(self, psi: Array) -> Array:
        """Return T at ``psi``, which is (series, points)."""
        studentised = (self.estimates[:, None] - psi[..., None]) / self.errors[:, None]
        return np.vecdot(_student_kernel(studentised, self.df), self.heights[:, None])

    @cached_property
    def _peaks(self) -> Array:
        """T at each estimate. These lie close together, so one is near each of T's peaks."""
        return self._at(self.estimates)

    def _last_accepted(self, critical: float, direction: int) -> Array:
        """Return the farthest accepted ψ in a direction, or NaN if there is none."""
        along = direction * self.estimates
        inside = np.fmax.reduce(np.where(self._peaks >= critical, along, np.nan), axis=1)
        # Where every term is below an equal share of the critical value, their sum is too.
        excess = np.maximum(self.heights * self.heights.shape[1] / critical, 1)
        reach = self.errors * np.sqrt(self.df * (excess ** (2 / (self.df + 1)) - 1))
        outside = (along + reach).max(axis=1)

        def shortfall(along: Array) -> Array:
            return critical - self._at(direction * along[:, None])[:, 0]

        return direction * crossing(shortfall, inside, outside, _BISECTIONS)[:, None]

    def limits(self, alpha: float) -> tuple[Array, Array]:
        """Return the lower and upper limits, each as (series, 1)."""
        lower, upper = self.plugin.limits(alpha)
        critical = self.test.critical_value(alpha)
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
        at_zero = self._at(np.zeros_like(highest))
        pvalues = self.test.pvalue(np.maximum(highest, at_zero))
        return np.maximum(pvalues, self.plugin.pvalues())


class _Setting(NamedTuple):
    """All that a design's draws depend on. The basis is bytes, so that this can key a cache."""

    basis: bytes
    n: int
    family: Family
    seed: int


@lru_cache(maxsize=4)
def _models(setting: _Setting) -> _Models:
    return _Models(np.frombuffer(setting.basis).reshape(setting.n, -1), setting.family)


# The draws of the longest series take over 100 MB, so only the last design's are kept.
@lru_cache(maxsize=1)
def _draws(setting: _Setting) -> _Draws:
    return _Draws.of(_models(setting), setting.seed)


@lru_cache(maxsize=128)
def _test(setting: _Setting, ols_weights: bytes) -> _Test:
    models = _models(setting)
    return _calibrate(models, _draws(setting), models.estimator(np.frombuffer(ols_weights)))


class Calibration:
    """Inference for the regressors ``x`` that holds under every member of a ``family`` of errors.

    Attributes:
        obstacle: Why nothing can be calibrated, or "" if something can.
    """

    def __init__(self, x: Array, family: Family, seed: int) -> None:
        n, k = x.shape
        self.obstacle = ""
        if n > LONGEST_CALIBRATED:
            self.obstacle = f"the series has more than {LONGEST_CALIBRATED} observations"
        elif not k:
            self.obstacle = "the model has no coefficient"
        else:
            self._design = Design(x, [f"x{column}" for column in range(k)])
            self._setting = _Setting(self._design.basis.tobytes(), n, family, seed)
            _, leftover = self._design.least_squares(np.ones((1, n)))
            if not np.abs(leftover).max() < _NEGLIGIBLE:
                self.obstacle = "the model has no constant"

    def _ols_weights(self, contrast: Array) -> Array:
        """Return the weight of each observation in the contrast's OLS estimate."""
        return self._design.basis @ (contrast @ self._design.inverse)

    def can_calibrate(self, matrix: Array) -> Mask:
        """Say of each row's contrast whether it is the same once a constant is added to y."""
        if self.obstacle:
            return np.zeros(len(matrix), dtype=bool)
        weights = matrix @ self._design.inverse @ self._design.basis.T
        return np.abs(weights.sum(axis=1)) < _NEGLIGIBLE * np.abs(weights).sum(axis=1)

    def _test_of(self, contrast: Array) -> _Test:
        """Return the contrast's test, which is the same whatever its sign and its units."""
        weights = self._ols_weights(contrast)
        first_large = weights[np.argmax(np.abs(weights) > np.abs(weights).max() / np.e)]
        return _test(self._setting, (weights / first_large).tobytes())

    def coverage_error(self, matrix: Array) -> float:
        """Return the largest simulation error in the coverage of these contrasts, or 0 for none."""
        rows = matrix[self.can_calibrate(matrix)]
        return max((self._test_of(row).coverage_error for row in rows), default=0.0)

    def likeliest(self, y: Array) -> Indices:
        """Return the place in the family of each series' likeliest member."""
        models = _models(self._setting)
        return models.likelihoods(models.residuals(y)).marginal.argmax(axis=1)

    def distributions(self, y: Array, contrast: Array) -> Iterator[Distribution]:
        """Yield the contrast's statistic for blocks of the series ``y``."""
        models, test = _models(self._setting), self._test_of(contrast)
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
            yield _Statistic(
                estimates,
                errors,
                test.multipliers * models.heights(fits, errors),
                models.df,
                Student(estimates[likeliest], errors[likeliest], models.df),
                test,
            )
