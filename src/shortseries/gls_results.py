"""What the fits of a regression and of a panel share.

Their parameters are the coefficients β, then the error parameters θ, then the variance σ².
"""

from collections.abc import Callable, Mapping, Sequence
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from shortseries.arrays import Array, Indices
from shortseries.data.conversion import as_floats
from shortseries.data.types import Counts, Floats
from shortseries.exceptions import InputError
from shortseries.lazy_results import Params_co, Result
from shortseries.models.gls.batch import BatchSolution, Group
from shortseries.models.gls.solution import GLSSolution, Solution
from shortseries.models.inference import methods
from shortseries.models.inference.distributions import Distribution, normal_pvalues, normal_quantile
from shortseries.models.inference.targets import Target
from shortseries.options import INFERENCES, Inference, check_alpha, choose, listed
from shortseries.results import Fit, corrected_aic
from shortseries.status import Status

Weights: TypeAlias = Mapping[str, float] | Sequence[float] | pd.Series | Array

# From the distribution of some contrasts to statistics of each, such as their limits.
Statistics: TypeAlias = Callable[[Distribution], Sequence[Array]]

_INFERENCE_IN_WORDS = {
    "plugin": "plug-in, which takes the error parameters as known",
    "averaged": "averaged over the error parameters",
    "satterthwaite": "Satterthwaite's",
    "calibrated": "calibrated by simulation for this design",
}
_LIKELIHOOD_METHODS = ("mle", "reml", "exact", "conditional")
# A summary cautions against plug-in intervals below this share of the averaged ones' width.
_MUCH_NARROWER = 2 / 3
_LONGEST_CAUTIONED = 5000


class GLSFit(Fit[Params_co]):
    """The solutions of a batch's groups, gathered into labelled results.

    ``inference`` decides the intervals and p-values of coefficients, contrasts and forecasts. It
    never changes ``params`` or ``bse``.
    """

    def __init__(
        self,
        method: str,
        coefficients: list[str],
        error_names: list[str],
        solved: BatchSolution,
        batch: pd.Index | None,
        inference: Inference,
    ) -> None:
        self.inference = choose("inference", inference, INFERENCES)
        self._groups = solved.groups
        self._coefficients = coefficients
        self._error_names = error_names
        super().__init__(method, [*coefficients, *error_names, "sigma2"], solved.codes, batch)

    @np.errstate(all="ignore")
    def _by_group(self, compute: Callable[[Group], Array | float], *shape: int) -> Array:
        """Compute something for each group, as (series, *shape). Unfitted series get NaN."""
        gathered = np.full((len(self._codes), *shape), np.nan)
        for group in self._groups:
            is_everything = len(group.rows) == len(gathered)
            gathered[slice(None) if is_everything else group.rows] = compute(group)
        gathered[self._codes == Status.DEGENERATE.code] = np.nan
        return gathered

    def _by_solution(self, compute: Callable[[Solution], Array | float], *shape: int) -> Array:
        return self._by_group(lambda group: compute(group.solution), *shape)

    def _estimates(self) -> Array:
        return self._by_solution(
            lambda s: np.column_stack([s.beta, s.theta, s.sigma2]), len(self._names)
        )

    def _beta(self) -> Array:
        return self._estimates()[:, : len(self._coefficients)]

    def _standard_errors(self) -> Array:
        def standard_errors(s: Solution) -> Array:
            of_sigma2 = s.sigma2 * np.sqrt(2 / s.divisor)
            return np.column_stack([np.sqrt(s.beta_variance), s.theta_se(), of_sigma2])

        return self._by_solution(standard_errors, len(self._names))

    def _log_likelihoods(self) -> Array:
        return self._by_solution(lambda s: s.llf())

    def _innovations(self, length: int) -> Array:
        """Return the standardised innovations at ``length`` times, with NaN at the gaps."""

        def innovations(group: Group) -> Array:
            assert isinstance(group.solution, GLSSolution)
            values = np.full((len(group.rows), length), np.nan)
            values[:, group.observed] = group.solution.innovations()
            return values

        return self._by_group(innovations, length)

    def _criterion(self, theta: ArrayLike, method: str) -> Array:
        """Return a method's criterion at each θ, with a row for each series of a batch."""
        points = as_floats("theta", theta)
        p = len(self._error_names)
        if not p or points.size % p:
            raise InputError(
                f"theta needs one column for each of: {listed(self._error_names) or 'nothing'}"
            )
        points = points.reshape(-1, p)
        values = self._by_solution(lambda s: s.criterion(points, method), len(points))
        return values[0] if self._batch is None else values

    def cov_params(self) -> pd.DataFrame:
        """Compute the covariance of the estimates, whose diagonal gives ``bse``.

        The coefficients, the error parameters and σ² are taken to be uncorrelated, as they are
        asymptotically.

        Returns:
            A square table. A batch has one below the other, indexed by series and parameter.

        Examples:
            >>> import shortseries as ss
            >>> fit = ss.fit_regression(ss.load_nile(), errors="ar1")
            >>> print(f"{fit.cov_params().loc['const', 'const'] ** 0.5:.2f} {fit.bse['const']:.2f}")
            29.14 29.14
        """
        k, size = len(self._coefficients), len(self._names)

        def block_diagonal(s: Solution) -> Array:
            matrices = np.zeros((len(s.sigma2), size, size))
            matrices[:, :k, :k] = s.beta_covariance()
            matrices[:, k:-1, k:-1] = s.theta_covariance()
            matrices[:, -1, -1] = 2 * s.sigma2**2 / s.divisor
            return matrices

        values = self._by_solution(block_diagonal, size, size).reshape(-1, size)
        if self._batch is None:
            return pd.DataFrame(values, self._names, self._names)
        index = pd.MultiIndex.from_product([self._batch, self._names])
        return pd.DataFrame(values, index, self._names)

    def _counts(self) -> Indices:
        return np.nan_to_num(self._by_solution(lambda s: s.n)).astype(int)

    @Result[int, Counts]()
    def nobs(self) -> int | Counts:
        """The number of observations that the likelihood uses, or for a batch a Series of them.

        Examples:
            >>> import shortseries as ss
            >>> ss.fit_regression(ss.load_nile(), diff=1, trend="n").nobs
            99
        """
        return self._by_series(self._counts())

    def _divisors(self) -> Array:
        return self._by_solution(lambda s: s.divisor)

    def _penalised(self, per_parameter: Array | float) -> Array:
        """Return -2 llf plus a penalty, or NaN if the method maximises no likelihood."""
        if self.method not in _LIKELIHOOD_METHODS:
            return np.full(len(self._codes), np.nan)
        return -2 * np.atleast_1d(self.llf) + len(self._names) * per_parameter

    @Result[float, Floats]()
    def aic(self) -> float | Floats:
        """Akaike's criterion. It is NaN for a method that does not maximise a likelihood.

        Examples:
            >>> import shortseries as ss
            >>> fit = ss.fit_regression(ss.load_nile(), errors="ar1")
            >>> round(fit.aic, 1)
            1285.9
        """
        return self._by_series(self._penalised(2))

    @Result[float, Floats]()
    def aicc(self) -> float | Floats:
        """Akaike's criterion, corrected for a small sample (Hurvich and Tsai, 1989).

        Examples:
            >>> import shortseries as ss
            >>> fit = ss.fit_regression(ss.load_nile(), errors="ar1")
            >>> print(f"{fit.aicc - fit.aic:.2f}")
            0.25
        """
        aicc = corrected_aic(self._penalised(2), len(self._names), self._divisors())
        return aicc[0] if self._batch is None else self._by_series(aicc)

    @Result[float, Floats]()
    def bic(self) -> float | Floats:
        """Schwarz's criterion, with n - k observations for ``reml`` as in R's nlme.

        Examples:
            >>> import shortseries as ss
            >>> fit = ss.fit_regression(ss.load_nile(), errors="ar1")
            >>> round(fit.bic, 1)
            1293.7
        """
        return self._by_series(self._penalised(np.log(self._divisors())))

    def _of_group(
        self, group: Group, matrix: Array, inference: Inference, statistics: Statistics
    ) -> Array:
        distributions = methods.of_contrasts(group.solution, matrix, inference)
        return np.concatenate([np.stack(statistics(d), axis=1) for _, d in distributions])

    def _of_contrasts(
        self, matrix: Array, inference: Inference, statistics: Statistics, count: int
    ) -> Array:
        """Take ``count`` statistics of ``matrix @ β``'s distribution, as (series, count, rows)."""
        if not len(matrix):
            return np.empty((len(self._codes), count, 0))
        return self._by_group(
            lambda group: self._of_group(group, matrix, inference, statistics), count, len(matrix)
        )

    def _contrast_limits(
        self, matrix: Array, alpha: float, inference: Inference | None = None
    ) -> tuple[Array, Array]:
        """Return the lower and upper limits of ``matrix @ β``, each as (series, rows)."""
        inference = inference or self.inference
        limits = self._of_contrasts(matrix, inference, lambda d: d.limits(alpha), 2)
        return limits[:, 0], limits[:, 1]

    def _coefficient_limits(
        self, alpha: float, inference: Inference | None = None
    ) -> tuple[Array, Array]:
        return self._contrast_limits(np.eye(len(self._coefficients)), alpha, inference)

    def _intervals(self, alpha: float) -> tuple[Array, Array]:
        z = normal_quantile(alpha)

        def of_theta_and_sigma2(s: Solution) -> Array:
            theta_lower, theta_upper = s.theta_limits(z)
            # The log of σ² has the variance 2/divisor.
            factor = np.exp(z * np.sqrt(2 / s.divisor))
            lower = np.column_stack([theta_lower, s.sigma2 / factor])
            upper = np.column_stack([theta_upper, s.sigma2 * factor])
            return np.stack([lower, upper], axis=1)

        rest = self._by_solution(of_theta_and_sigma2, 2, len(self._error_names) + 1)
        lower, upper = self._coefficient_limits(alpha)
        return np.hstack([lower, rest[:, 0]]), np.hstack([upper, rest[:, 1]])

    def _pvalues(self) -> Array:
        identity = np.eye(len(self._coefficients))
        of_beta = self._of_contrasts(identity, self.inference, lambda d: [d.pvalues()], 1)[:, 0]
        scores = self._by_solution(lambda s: s.theta_scores(), len(self._error_names))
        of_sigma2 = np.full(len(self._codes), np.nan)
        return np.column_stack([of_beta, normal_pvalues(scores), of_sigma2])

    def _checked_weights(self, weights: Weights) -> Array:
        """Return a contrast's weight for each coefficient, in order."""
        names = self._coefficients
        if isinstance(weights, Mapping | pd.Series):
            by_name = dict(weights.items())
            for name in by_name:
                if name not in names:
                    raise InputError(f"{name!r} is not one of the coefficients: {listed(names)}")
            weights = [by_name.get(name, 0) for name in names]
        values = as_floats("the contrast", weights)
        if values.shape != (len(names),) or not (np.isfinite(values).all() and values.any()):
            raise InputError(
                f"a contrast needs weights, not all 0, for: {listed(names) or 'nothing'}"
            )
        return values

    def contrast(self, weights: Weights, *, alpha: float = 0.05) -> Params_co:
        """Estimate a weighted sum of the coefficients, with its interval and p-value.

        Args:
            weights: The weights by name, where those left out are 0, or one for each coefficient.
            alpha: One less the confidence level.

        Returns:
            The ``estimate``, ``se``, ``lower``, ``upper`` and ``pvalue``: a Series, or for a batch
            a DataFrame. Like ``bse``, ``se`` takes the error parameters as known. The limits and
            the p-value follow the fit's ``inference``.

        Examples:
            The Nile's mean flow from 1899 on:

            >>> import shortseries as ss
            >>> fit = ss.fit_regression(ss.load_nile(), errors="ar1", interruption=1899)
            >>> after = fit.contrast({"const": 1, "level_change": 1})
            >>> after[["estimate", "lower", "upper"]].round().tolist()
            [849.0, 815.0, 884.0]
        """
        check_alpha(alpha)
        return self._contrast(self._checked_weights(weights), alpha)

    def _contrast(self, vector: Array, alpha: float) -> Params_co:
        k = len(vector)
        variance = self._by_solution(lambda s: s.beta_covariance(), k, k) @ vector @ vector
        limits_and_pvalue = self._of_contrasts(
            vector[None], self.inference, lambda d: [*d.limits(alpha), d.pvalues()], 3
        )
        columns = [self._beta() @ vector, np.sqrt(variance), limits_and_pvalue[..., 0]]
        labels = ["estimate", "se", "lower", "upper", "pvalue"]
        return self._labelled(np.column_stack(columns), labels)

    def _forecasts(self, target_of: Callable[[Group], Target], count: int, alpha: float) -> Array:
        """Return the mean, standard error and limits of each group's ``count`` future values."""
        check_alpha(alpha)

        def forecasts(group: Group) -> Array:
            return methods.forecasts(group.solution, target_of(group), self.inference, alpha)

        return self._by_group(forecasts, count, 4)

    def _forecast_table(
        self, target_of: Callable[[Group], Target], index: pd.Index, alpha: float
    ) -> pd.DataFrame:
        """Tabulate the forecasts of each group's target, whose values ``index`` labels."""
        columns = ["mean", "se", "lower", "upper"]
        values = self._forecasts(target_of, len(index), alpha)
        if self._batch is not None:
            index = pd.MultiIndex.from_product([self._batch.to_flat_index(), index])
        return pd.DataFrame(values.reshape(-1, len(columns)), index, columns)

    def _facts(self) -> dict[str, str]:
        facts = {"Method": self.method, "Intervals": _INFERENCE_IN_WORDS[self.inference]}
        if self._batch is None:
            facts["Observations"] = str(self.nobs)
            if not np.isnan(self.aic):
                criteria = "Restricted AIC, BIC" if self.method == "reml" else "AIC, BIC"
                facts[criteria] = f"{self.aic:.3f}, {self.bic:.3f}"
        return facts

    @property
    def _averages_quickly(self) -> bool:
        """Whether a summary can afford to compare the plug-in intervals with averaged ones."""
        return self.method != "conditional" and self._counts()[0] <= _LONGEST_CAUTIONED

    @np.errstate(all="ignore")
    def _cautions(self, alpha: float) -> list[str]:
        if self.inference != "plugin" or not (self._coefficients and self._averages_quickly):
            return []

        def widths(inference: Inference) -> Array:
            lower, upper = self._coefficient_limits(alpha, inference)
            return (upper - lower)[0]

        narrow = np.flatnonzero(widths("plugin") / widths("averaged") < _MUCH_NARROWER)
        if not len(narrow):
            return []
        return [
            f"Caution: the intervals of {listed(self._coefficients[i] for i in narrow)} are much "
            "narrower than the averaged ones, which allow for doubt about the error parameters. "
            "In a short series they cover too seldom. Use averaged inference."
        ]
