"""Calibrate the test of a contrast ψ by simulation, so that it holds for a family of errors.

Under its member j, let Lⱼ be the marginal likelihood, bⱼ the GLS estimate of ψ, sⱼ its standard
error and t Student's density. With Dⱼ(ψ) = Lⱼ t((bⱼ − ψ)/sⱼ)/sⱼ, the statistic is

    T(ψ) = Σ Λⱼ Dⱼ(ψ) / Σ Wⱼ Lⱼ/sⱼ.

The set {ψ: T(ψ) ≥ 1} has nearly the least W-weighted relative length among invariant sets that
cover under every member, if Λ is nearly least favourable (Elliott, Müller and Watson, 2015,
Econometrica 83, 771; Müller and Norets, 2016, Econometrica 84, 2183).
"""

import logging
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

# Each step of the simulation is logged here, so that a command can show its progress.
PROGRESS = logging.getLogger(__name__)
LONGEST_CALIBRATED = 500
_DRAWS = 28_000
# Λ is chosen for this level. Other levels are valid too, and a little wider than they need be.
_LEVEL = 0.05
_STEPS = 100
_GAIN = 12.0
_LARGEST_STEP = 0.4
# Studentised errors are drawn from a Cauchy law of this scale, which puts half of them beyond 2.
_PROPOSAL_SCALE = 2.0
# Λ is expected to keep its pace for so many steps, or else to stay within this factor.
_STEPS_AHEAD = 40
_LEEWAY = 1.3
# The arrays of so many series fit in the processor's cache.
_SERIES_AT_ONCE = 500
_BISECTIONS = 14
# Contrasts whose weights agree to so many decimals share one test.
_KEY_DECIMALS = 11
# Below this, a weight on the constant is rounding.
_NEGLIGIBLE = 1e-8


class Family(Hashable, Protocol):
    """Finitely many covariance matrices Ω, under all of which the intervals must hold.

    Equal families share their simulations.
    """

    @property
    def weights(self) -> Array:
        """W, which says under which members the width matters. It sums to 1."""

    def at(self, kept: Mask) -> "Family":
        """Return the same members for some of the observations."""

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
            PROGRESS.debug("preparing the design")
            # SciPy's triangular solver has threads of its own, which would fight with NumPy's.
            whitened, triangle = np.linalg.qr(np.linalg.solve(root, basis))
            loadings.append(np.linalg.solve(root.T, whitened))
            triangles.append(triangle)
            diagonals = np.append(root.diagonal(), np.abs(triangle.diagonal()))
            log_determinants.append(2 * np.log(diagonals).sum())
        # A series times these gives its whitened values' projection on the whitened regressors.
        self._loadings = np.stack(loadings, axis=1)
        self._triangles = np.array(triangles)
        # This is log|Ω| + log|X′Ω⁻¹X|.
        self._log_determinants = np.array(log_determinants)

    @cached_property
    def _informative(self) -> Mask:
        """An observation with a coefficient of its own has no residual, and adds only work."""
        return np.vecdot(self.basis, self.basis) < 1 - _NEGLIGIBLE

    @cached_property
    def _of_informative(self) -> "_Models":
        kept = self._informative
        directions, *_ = np.linalg.svd(self.basis[kept], full_matrices=False)
        return _Models(directions[:, : kept.sum() - self.df], self.family.at(kept))

    def residuals(self, y: Array) -> Array:
        """Return the OLS residuals. Taking away the first value keeps a large series' digits."""
        shifted = y - y[:, :1]
        return shifted - shifted @ self.basis @ self.basis.T

    def likelihoods(self, residuals: Array) -> _Likelihoods:
        """Fit series, given as their OLS residuals, under each member."""
        if not self._informative.all():
            return self._of_informative.likelihoods(residuals[:, self._informative])
        projections = np.tensordot(residuals, self._loadings, axes=1)
        explained = np.einsum("ijk,ijk->ij", projections, projections)
        squares = self.family.whitened_squares(residuals) - explained
        log_marginal = -(self.df * np.log(squares) + self._log_determinants) / 2
        marginal = np.exp(log_marginal - log_marginal.max(axis=1, keepdims=True))
        return _Likelihoods(marginal, np.sqrt(squares / self.df))

    def estimator(self, ols_weights: Array) -> _Estimator:
        """Return the GLS estimator of the contrast whose OLS estimate is ``y @ ols_weights``."""
        of_basis = self.basis.T @ ols_weights
        of_whitened = np.linalg.solve(self._triangles.mT, of_basis)
        weights = np.einsum("njk,jk->nj", self._loadings, of_whitened)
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
        for member, root in enumerate(models.family.roots(), 1):
            PROGRESS.debug("simulating the errors, %d of %d", member, members)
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
    """Raise each Λⱼ while the test rejects too often under j, and lower it while too seldom.

    While Λ stays between two bounds, most draws cannot change sides, and are not looked at.
    """
    multipliers = start
    step = lowest = highest = np.zeros_like(start)
    rejected = np.zeros(len(terms), dtype=bool)
    excess = np.full(len(start), -_LEVEL)
    for _ in range(_STEPS):
        before = rejected
        if ((multipliers < lowest) | (multipliers > highest)).any():
            ahead = np.exp(_STEPS_AHEAD * step)
            lowest = multipliers * np.minimum(ahead, 1) / _LEEWAY
            highest = multipliers * np.maximum(ahead, 1) * _LEEWAY
            always_rejected = terms @ highest < 1
            undecided = np.flatnonzero((terms @ lowest < 1) & ~always_rejected)
            their_terms = terms[undecided]
        rejected = always_rejected.copy()
        rejected[undecided] = their_terms @ multipliers < 1
        changed = np.flatnonzero(rejected != before)
        excess += np.where(rejected[changed], 1.0, -1.0) @ importance[changed]
        step = np.clip(_GAIN * excess, -_LARGEST_STEP, _LARGEST_STEP)
        multipliers = multipliers * np.exp(step)
    return multipliers


def _blocks(count: int) -> list[slice]:
    return [slice(start, start + _SERIES_AT_ONCE) for start in range(0, count, _SERIES_AT_ONCE)]


def _terms_at_truth(models: _Models, draws: _Draws, estimator: _Estimator) -> tuple[Array, Array]:
    """Return each draw's terms of T before Λ, and its importance weights, as (draws, members)."""
    terms, importance = np.empty((2, *draws.fits.sigma.shape))
    for rows in _blocks(len(terms)):
        fits = _Likelihoods(draws.fits.marginal[rows], draws.fits.sigma[rows])
        errors = fits.sigma * estimator.unit_errors
        estimates = draws.residuals[rows] @ estimator.weights
        own = np.arange(len(errors)), draws.own[rows]
        estimates += (draws.studentised[rows] * errors[own] - estimates[own])[:, None]
        studentised = estimates / errors

        # Every draw serves every member, weighted by its density there over that of the mixture.
        height = models.heights(fits, errors)
        terms[rows] = height * _student_kernel(studentised, models.df)
        proposal = np.vecdot(height, _student_kernel(studentised / _PROPOSAL_SCALE, 1))
        importance[rows] = terms[rows] / proposal[:, None]
    importance /= importance.sum(axis=0)
    return terms, importance


def _calibrate(models: _Models, draws: _Draws, estimator: _Estimator) -> _Test:
    """Choose Λ for a contrast, and find the distribution of its T at the truth."""
    PROGRESS.debug("finding an interval")
    terms, importance = _terms_at_truth(models, draws, estimator)
    start = models.family.weights / _student_kernel(np.array(2.0), models.df)
    multipliers = _least_favourable(terms, importance, start)
    statistics = terms @ multipliers
    order = statistics.argsort()

    pvalues = np.empty(len(order))
    below, variances = np.zeros((2, len(start)))
    for rows in _blocks(len(order)):
        weights = importance[order[rows]]
        variances += ((statistics[order[rows]] < 1) - _LEVEL) ** 2 @ weights**2
        chances = below + weights.cumsum(axis=0)
        pvalues[rows], below = chances.max(axis=1), chances[-1]
    pvalues = pvalues.clip(np.finfo(float).tiny, 1)
    return _Test(multipliers, statistics[order], pvalues, float(np.sqrt(variances.max())))


@dataclass(frozen=True)
class _Statistic:
    """The statistic T(ψ) of one contrast, for some series. Arrays are (series, members).

    T is a sum of Student densities, one at each member's estimate, and may have several peaks.
    The interval is the hull of the accepted values. It is joined with the ``plugin`` interval at
    the likeliest member, so that it is never empty, and with the estimate that is ``reported``.
    """

    estimates: Array
    errors: Array
    heights: Array
    df: int
    plugin: Student
    reported: Array
    test: _Test

    def _at(self, psi: Array, rows: Indices | slice = slice(None)) -> Array:
        """Return T at one value of ``psi`` for each of the ``rows``."""
        studentised = (self.estimates[rows] - psi[:, None]) / self.errors[rows]
        return np.vecdot(_student_kernel(studentised, self.df), self.heights[rows])

    def _peaks(self, wanted: Mask) -> Array:
        """Return T at the ``wanted`` estimates, and 0 at the rest.

        The estimates lie close together, so one is near each of T's peaks.
        """
        peaks = np.zeros_like(self.estimates)
        peaks[wanted] = self._at(self.estimates[wanted], np.nonzero(wanted)[0])
        return peaks

    def _limit(self, plugin: Array, critical: float, direction: int) -> Array:
        """Return the farthest ψ in a direction that is accepted, or else the ``plugin`` limit."""
        along, least = direction * self.estimates, direction * plugin[:, 0]
        is_accepted = self._peaks(along > least[:, None]) >= critical
        inside = np.maximum(least, np.where(is_accepted, along, -np.inf).max(axis=1))
        # Where every term is below an equal share of the critical value, their sum is too.
        excess = np.maximum(self.heights * self.heights.shape[1] / critical, 1)
        reach = self.errors * np.sqrt(self.df * (excess ** (2 / (self.df + 1)) - 1))
        outside = (along + reach).max(axis=1)

        def shortfall(along: Array) -> Array:
            return critical - self._at(direction * along)

        last = crossing(shortfall, inside, outside, _BISECTIONS)
        return direction * np.where(shortfall(inside) > 0, least, last)[:, None]

    def limits(self, alpha: float) -> tuple[Array, Array]:
        """Return the lower and upper limits, each as (series, 1)."""
        lower, upper = self.plugin.limits(alpha)
        critical = self.test.critical_value(alpha)
        if not critical:
            return lower - np.inf, upper + np.inf
        return (
            np.minimum(self._limit(lower, critical, -1), self.reported),
            np.maximum(self._limit(upper, critical, 1), self.reported),
        )

    def pvalues(self, null: float = 0.0) -> Array:
        """Return the largest level at which the interval still holds the value ``null``.

        It does so if that value is accepted, or any on its far side from the plug-in estimate.
        """
        side = self.plugin.location - null
        highest = self._peaks((self.estimates - null) * side < 0).max(axis=1)
        at_null = self._at(np.full(len(highest), null))
        pvalues = self.test.pvalue(np.maximum(highest, at_null))[:, None]
        is_always_held = (self.reported - null) * side < 0
        return np.where(is_always_held, 1.0, np.maximum(pvalues, self.plugin.pvalues(null)))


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
        # Adding 0 turns -0 into 0, whose bytes differ.
        return _test(self._setting, ((weights / first_large).round(_KEY_DECIMALS) + 0).tobytes())

    def coverage_error(self, matrix: Array) -> float:
        """Return the largest simulation error in the coverage of these contrasts, or 0 for none."""
        rows = matrix[self.can_calibrate(matrix)]
        return max((self._test_of(row).coverage_error for row in rows), default=0.0)

    def likeliest(self, y: Array) -> Indices:
        """Return the place in the family of each series' likeliest member."""
        models = _models(self._setting)
        return models.likelihoods(models.residuals(y)).marginal.argmax(axis=1)

    def distributions(
        self, y: Array, contrast: Array, reported: Array | None = None
    ) -> Iterator[Distribution]:
        """Yield the contrast's statistic for blocks of the series ``y``.

        If an estimate is ``reported`` for each series, its interval holds that too.
        """
        models, test = _models(self._setting), self._test_of(contrast)
        ols_weights = self._ols_weights(contrast)
        estimator = models.estimator(ols_weights)
        for rows in _blocks(len(y)):
            block = y[rows]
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
                estimates[likeliest] if reported is None else reported[rows, None],
                test,
            )
