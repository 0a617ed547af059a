"""Choose the quickest exact way to fit a regression, and fit each of its series so."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from shortseries.arrays import ROUNDING, Array, Indices, Mask
from shortseries.exceptions import InputError
from shortseries.models.differencing import UNDIFFERENCED, Differencing, DiffuseStart
from shortseries.models.error_models.arma import ARMA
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
from shortseries.models.problem import TREND_NAMES, Problem
from shortseries.options import RegressionMethod

MOST_AVERAGED = 4

# A regressor such as a sine is computed less exactly than data is stored.
_REGRESSOR_ROUNDING = 1e-12
# Dense fits take time n³, and the methods beyond the two likelihoods need many more of them.
_LONGEST_DENSE = 1000
_LONGEST_COSTLY_DENSE = 400
_MOST_AVERAGED_IF_DENSE = 2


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
    solver = _Solver(problem.standardised(), method, seed)
    if not problem.differencing.lost:
        return solver.as_they_stand(solver.problem.y)
    try:
        return solver.differenced()
    except InputError as error:
        raise type(error)(f"once the data is {problem.differencing}, {error}") from None
