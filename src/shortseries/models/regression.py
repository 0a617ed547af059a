"""A regression y = Xβ + u as arrays, and the choice of the quickest exact way to fit it."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from shortseries.arrays import ROUNDING, Array, Indices, Mask
from shortseries.exceptions import InputError
from shortseries.models.differencing import UNDIFFERENCED, Differencing, DiffuseStart
from shortseries.models.error_models.arma import ARMA, Orders
from shortseries.models.error_models.base import ErrorModel
from shortseries.models.error_models.covariances import Covariance, GroupEffects, LogLinearVariances
from shortseries.models.error_models.independent import DiagonalModel, GroupedModel
from shortseries.models.first_order.ar1 import AR1
from shortseries.models.first_order.ma1 import MA1
from shortseries.models.first_order.solution import FirstOrderSolution
from shortseries.models.general.solution import GeneralSolution
from shortseries.models.gls.batch import BatchSolution, Group, Rounding, solve_batch, spacing_of
from shortseries.models.gls.criteria import MEAN_METHODS, fewest_observations, likelihood_of
from shortseries.models.gls.design import Design
from shortseries.models.gls.solution import Solution
from shortseries.options import FirstOrder, RegressionMethod, Trend

TREND_NAMES: dict[Trend, list[str]] = {"n": [], "c": ["const"], "ct": ["const", "trend"]}
MOST_AVERAGED = 4

_FIRST_ORDER: dict[Orders, FirstOrder] = {Orders(ar=0, ma=1): "ma1", Orders(ar=1, ma=0): "ar1"}
# A regressor such as a sine is computed less exactly than data is stored.
_REGRESSOR_ROUNDING = 1e-12
# Dense fits take time n³, and the methods beyond the two likelihoods need many more of them.
_LONGEST_DENSE = 1000
_LONGEST_COSTLY_DENSE = 400
_MOST_AVERAGED_IF_DENSE = 2


def _trend_columns(trend: Trend, n: int) -> Array:
    return np.vander(np.arange(1.0, n + 1), len(TREND_NAMES[trend]), increasing=True)


def trend_in_levels(trend: Trend, n: int, differencing: Differencing) -> Array:
    """Return the columns at n times whose differences are the constant and the trend."""
    differences = _trend_columns(trend, n - differencing.lost)
    return differencing.integrate(np.pad(differences, ((differencing.lost, 0), (0, 0))))


@dataclass(frozen=True)
class Problem:
    """The arrays of a regression, and the model of its errors.

    Attributes:
        y: The differenced series, with one row a series and NaN at the gaps.
        x: The differenced regressors, with the trend's columns first.
        levels_y: ``y`` before differencing.
        levels_x: ``x`` before differencing.
        names: The name of each column of ``x``.
        bounds: Limits that the user has set on a single error parameter.
        single: Whether this is one series, whose faults are errors, and not a batch.
    """

    y: Array
    x: Array
    levels_y: Array
    levels_x: Array
    names: list[str]
    trend: Trend
    covariance: Covariance
    bounds: tuple[float, float] | None
    differencing: Differencing
    single: bool

    @classmethod
    def of(
        cls,
        y: Array,
        exog: Array,
        names: list[str],
        *,
        trend: Trend,
        covariance: Covariance,
        bounds: tuple[float, float] | None,
        differencing: Differencing,
        single: bool,
    ) -> "Problem":
        """Difference the series and its regressors ``exog``, and add the trend's columns."""
        n = len(exog)
        x = np.hstack([_trend_columns(trend, n - differencing.lost), differencing.apply(exog)])
        differenced_y, levels_x = y, x
        if differencing.lost:
            differenced_y = np.ascontiguousarray(differencing.apply(y.T).T)
            levels_x = np.hstack([trend_in_levels(trend, n, differencing), exog])
        names = TREND_NAMES[trend] + names
        return cls(
            differenced_y, x, y, levels_x, names, trend, covariance, bounds, differencing, single
        )

    @property
    def first_order(self) -> FirstOrder | None:
        """Which of the two models with a fast path the errors follow, if either."""
        covariance = self.covariance
        return _FIRST_ORDER.get(covariance._orders) if type(covariance) is ARMA else None


def _needs_information(method: str) -> bool:
    return method not in ("mle", "reml", "mele", "rmele")


def is_dense(covariance: Covariance, method: str) -> bool:
    """Say whether the general solver needs dense matrices for this covariance and method."""
    if type(covariance) is ARMA:
        # The filter gives the likelihood, but not the information.
        return bool(covariance.names) and _needs_information(method)
    # A user's subclass may have replaced the matrix.
    matrix = getattr(type(covariance), "matrix", None)
    return matrix not in (LogLinearVariances.matrix, GroupEffects.matrix)


def error_model(
    problem: Problem, observed: Mask, differencing: Differencing, method: str = "mle"
) -> ErrorModel:
    """Return the quickest model of a problem's errors. With ``differencing`` it is of the levels.

    The filter loads Numba, and the dense model SciPy's linear algebra, so each waits until needed.
    """
    covariance, bounds = problem.covariance, problem.bounds
    dense = is_dense(covariance, method)
    if type(covariance) is ARMA and not dense and (covariance.names or differencing.lost):
        from shortseries.models.kalman.model import KalmanModel

        return KalmanModel(covariance, observed, bounds, differencing)
    if dense or differencing.lost:
        from shortseries.models.error_models.dense import DenseModel

        return DenseModel(covariance, observed, bounds, differencing)
    if isinstance(covariance, GroupEffects):
        return GroupedModel(covariance, observed, bounds)
    return DiagonalModel(covariance, observed, bounds)


def _refuse_sizes(problem: Problem, method: str, averaged_inference: bool) -> None:
    """Refuse a fit that would take minutes or more."""
    n, p = problem.y.shape[1], len(problem.covariance.names)
    dense = not problem.first_order and is_dense(problem.covariance, method)
    integrates = method in MEAN_METHODS or averaged_inference
    what = "averaged inference" if averaged_inference and method not in MEAN_METHODS else method

    # Sampling a dense likelihood is slow, unless the series is very short.
    most = _MOST_AVERAGED_IF_DENSE if dense and (n > 100 or method == "jeffreys") else MOST_AVERAGED
    if integrates and p > most:
        raise InputError(
            f"{what} integrates over at most {most} error parameters here, not {p}; use reml"
        )
    longest = _LONGEST_COSTLY_DENSE if integrates or _needs_information(method) else _LONGEST_DENSE
    if dense and n > longest:
        raise InputError(
            f"{what} with these errors needs dense matrices, and is limited to "
            f"{longest} observations, not {n}; with ARMA errors, mle, reml and rmele have no limit"
        )


def _needs_levels(problem: Problem, method: str) -> Mask:
    """Find the series whose differences would lose more to a gap than its own observation."""
    covariance = problem.covariance
    too_long = is_dense(covariance, method) and len(problem.x) > _LONGEST_COSTLY_DENSE
    if not problem.differencing.lost or type(covariance) is not ARMA or too_long:
        return np.zeros(len(problem.y), dtype=bool)
    return np.asarray(np.isnan(problem.levels_y + problem.levels_x.sum(axis=1)).any(axis=1))


def _rounding(problem: Problem, rows: Indices, in_levels: bool) -> Rounding:
    """Return the rounding errors of the levels, which their differences keep however small."""
    order = problem.differencing.order
    growth = 2.0**order
    if in_levels:
        # The contrasts carry the initial observations' errors along the whole series.
        growth *= len(problem.levels_x) ** (order - 1.0)
    largest_y = np.fmax.reduce(np.abs(problem.levels_y[rows].T), initial=0)
    largest_x = np.fmax.reduce(np.abs(problem.levels_x), initial=0)
    # The trend is made from its differences, which are exact.
    largest_x[: len(TREND_NAMES[problem.trend])] = 0
    return Rounding(growth * ROUNDING * largest_y, growth * _REGRESSOR_ROUNDING * largest_x)


@dataclass(frozen=True)
class _Solver:
    """Fits a problem's series by one method."""

    problem: Problem
    method: str
    seed: int

    def _group(
        self, y: Array, design: Design, observed: Mask, differencing: Differencing = UNDIFFERENCED
    ) -> Solution:
        """Fit series that share their gaps. With ``differencing`` they are contrasts of levels."""
        problem = self.problem
        if problem.first_order and not differencing.lost:
            spacing = spacing_of(observed)
            structure = MA1(spacing) if problem.first_order == "ma1" else AR1(spacing)
            return FirstOrderSolution(structure, design, y, self.method, problem.bounds)
        model = error_model(problem, observed, differencing, self.method)
        # Only the marginal likelihood loses what the regressors can explain.
        is_marginal = likelihood_of(self.method) == "reml"
        model.refuse_unidentified(design.basis if is_marginal else design.basis[:, :0])
        return GeneralSolution(model, design, y, self.method, problem.bounds is not None, self.seed)

    @property
    def _fewest(self) -> int:
        k, p = len(self.problem.names), len(self.problem.covariance.names)
        return fewest_observations(self.method, k, p)

    def as_they_stand(self, y: Array, rounding: Rounding | None = None) -> BatchSolution:
        """Fit series that need no further differencing."""
        problem = self.problem
        return solve_batch(
            y,
            problem.x,
            problem.names,
            self._group,
            fewest=self._fewest,
            single=problem.single,
            rounding=rounding,
        )

    def by_differences(self, rows: Indices) -> BatchSolution:
        """Fit the differences of some series."""
        return self.as_they_stand(self.problem.y[rows], _rounding(self.problem, rows, False))

    def by_levels(self, rows: Indices) -> BatchSolution:
        """Fit the contrasts of some series' levels, so that a gap costs one observation."""
        problem = self.problem
        differencing = problem.differencing

        def contrasts(observed: Mask, columns: Array) -> Array:
            return DiffuseStart(differencing, observed).contrasts(columns)

        def times_of_contrasts(observed: Mask) -> Mask:
            """Mark them among the differences' times, where the innovations are reported."""
            has_contrast = observed.copy()
            initial = DiffuseStart(differencing, observed).initial
            has_contrast[np.flatnonzero(observed)[initial]] = False
            return has_contrast[differencing.lost :]

        groups, codes = solve_batch(
            problem.levels_y[rows],
            problem.levels_x,
            problem.names,
            partial(self._group, differencing=differencing),
            fewest=self._fewest,
            single=problem.single,
            rounding=_rounding(problem, rows, True),
            transform=contrasts,
        )
        groups = [group._replace(observed=times_of_contrasts(group.observed)) for group in groups]
        return BatchSolution(groups, codes)

    def differenced(self) -> BatchSolution:
        """Fit complete series by their differences, and those with gaps by their levels."""
        needs_levels = _needs_levels(self.problem, self.method)
        groups: list[Group] = []
        codes = np.empty(len(needs_levels), dtype=np.int8)
        for fit, chosen in ((self.by_differences, ~needs_levels), (self.by_levels, needs_levels)):
            rows = np.flatnonzero(chosen)
            if len(rows):
                part = fit(rows)
                codes[rows] = part.codes
                groups += [group._replace(rows=rows[group.rows]) for group in part.groups]
        return BatchSolution(groups, codes)


def solve_regression(
    problem: Problem, method: RegressionMethod, averaged_inference: bool, seed: int
) -> BatchSolution:
    """Fit every series of a problem. ``averaged_inference`` lowers the limits on its size."""
    _refuse_sizes(problem, method, averaged_inference)
    solver = _Solver(problem, method, seed)
    if not problem.differencing.lost:
        return solver.as_they_stand(problem.y)
    try:
        return solver.differenced()
    except InputError as error:
        raise type(error)(f"once the data is {problem.differencing}, {error}") from None
