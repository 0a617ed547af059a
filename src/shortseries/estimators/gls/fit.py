"""Results that regressions and panels share: coefficients, error parameters, then σ²."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from shortseries.arrays import Array
from shortseries.estimators.errors import InputError
from shortseries.estimators.gls.batch import Piece
from shortseries.estimators.gls.solution import Solution
from shortseries.estimators.inputs import as_floats
from shortseries.estimators.results import Fit, normal_quantile
from shortseries.estimators.status import Status


class GLSFit(Fit):
    """Gathers the solutions of a batch's pieces. Rows without one are NaN."""

    def __init__(
        self,
        method: str,
        coefficients: list[str],
        error_names: list[str],
        solved: tuple[list[Piece], NDArray[np.int8]],
        batch: pd.Index | None,
    ) -> None:
        self._pieces, codes = solved
        self._coefficients, self._error_names = coefficients, error_names
        super().__init__(method, [*coefficients, *error_names, "sigma2"], codes, batch)

    @np.errstate(all="ignore")
    def _gather(self, part: Callable[[Solution], Any], *shape: int) -> Array:
        gathered = np.full((len(self._codes), *shape), np.nan)
        for rows, solution in self._pieces:
            gathered[rows if len(rows) < len(gathered) else slice(None)] = part(solution)
        gathered[self._codes == Status.DEGENERATE.code] = np.nan
        return gathered

    def _estimates(self) -> Array:
        return self._gather(
            lambda s: np.column_stack([s.beta, s.theta, s.sigma2]), len(self._names)
        )

    def _standard_errors(self) -> Array:
        def errors(s: Solution) -> Array:
            return np.column_stack(
                [np.sqrt(s.beta_variance), s.theta_se(), s.sigma2 * np.sqrt(2 / s.divisor)]
            )

        return self._gather(errors, len(self._names))

    def _log_likelihoods(self) -> Array:
        return self._gather(lambda s: s.llf())

    def _intervals(self, alpha: float) -> tuple[Array, Array]:
        """Student's t for coefficients where σ² allows for them, and σ² on a log scale."""
        from scipy.special import stdtrit

        z = normal_quantile(alpha)

        def limits(s: Solution) -> Array:
            half = (z if s.divisor == s.n else -stdtrit(s.divisor, alpha / 2)) * np.sqrt(
                s.beta_variance
            )
            (low, high), factor = s.theta_limits(z), np.exp(z * np.sqrt(2 / s.divisor))
            return np.column_stack(
                [s.beta - half, low, s.sigma2 / factor, s.beta + half, high, s.sigma2 * factor]
            )

        lower, upper = np.hsplit(self._gather(limits, 2 * len(self._names)), 2)
        return lower, upper

    @cached_property
    def nobs(self) -> Any:
        """How many observations the likelihood uses."""
        return self._by_series(np.nan_to_num(self._gather(lambda s: s.n)).astype(int))

    def _penalised(self, penalty: Callable[[Solution], float]) -> Any:
        if self.method not in ("mle", "reml", "exact", "conditional"):
            return self.llf * np.nan
        return -2 * self.llf + len(self._names) * self._by_series(self._gather(penalty))

    @property
    def aic(self) -> Any:
        """Akaike's criterion. It is NaN for a method that does not maximise a likelihood."""
        return self._penalised(lambda s: 2)

    @property
    def bic(self) -> Any:
        """Schwarz's criterion, with n - k observations for ``reml`` as in R's nlme."""
        return self._penalised(lambda s: np.log(s.divisor))

    def _criterion(self, theta: Any, method: str) -> Array:
        points = as_floats("theta", theta)
        if points.size % len(self._error_names):
            raise InputError(f"theta needs one column for each of {', '.join(self._error_names)}")
        points = points.reshape(-1, len(self._error_names))
        values = self._gather(lambda s: s.criterion(points, method), len(points))
        return values[0] if self._batch is None else values

    def _facts(self) -> dict[str, str]:
        facts = {"Method": self.method}
        if self._batch is None:
            facts["Observations"] = str(self.nobs)
            if not np.isnan(self.aic):
                facts["AIC, BIC"] = f"{self.aic:.3f}, {self.bic:.3f}"
        return facts
