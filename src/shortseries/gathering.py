"""Estimates that regressions and panels share: coefficients, error parameters, then σ²."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from shortseries.arrays import Array
from shortseries.data.conversion import as_floats, listed
from shortseries.exceptions import InputError
from shortseries.models.gls.batch import Piece
from shortseries.models.gls.solution import Generalised, Solution
from shortseries.results import Fit, computed_once, corrected
from shortseries.status import Status


class GatheredFit(Fit):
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
    def _by_piece(self, part: Callable[[Piece], Any], *shape: int) -> Array:
        gathered = np.full((len(self._codes), *shape), np.nan)
        for piece in self._pieces:
            gathered[piece.rows if len(piece.rows) < len(gathered) else slice(None)] = part(piece)
        gathered[self._codes == Status.DEGENERATE.code] = np.nan
        return gathered

    def _gather(self, part: Callable[[Solution], Any], *shape: int) -> Array:
        return self._by_piece(lambda piece: part(piece.solution), *shape)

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

    def cov_params(self) -> pd.DataFrame:
        """The covariance behind ``bse``. A batch has rows indexed by series and parameter.

        The coefficients, the error parameters and σ² are taken to be uncorrelated.
        """
        k, size = len(self._coefficients), len(self._names)

        def blocks(s: Solution) -> Array:
            matrix = np.zeros((len(s.sigma2), size, size))
            matrix[:, :k, :k], matrix[:, k:-1, k:-1] = s.beta_covariance(), s.theta_covariance()
            matrix[:, -1, -1] = 2 * s.sigma2**2 / s.divisor
            return matrix

        single = self._batch is None
        index = self._names if single else pd.MultiIndex.from_product([self._batch, self._names])
        return pd.DataFrame(self._gather(blocks, size, size).reshape(-1, size), index, self._names)

    def _innovations(self, length: int) -> Array:
        def scaled(piece: Piece) -> Array:
            rows, seen, solution = piece
            assert isinstance(solution, Generalised)
            values = np.full((len(rows), len(seen)), np.nan)
            values[:, seen] = solution.innovations()
            return values

        return self._by_piece(scaled, length)

    @computed_once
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
    def aicc(self) -> Any:
        """Akaike's criterion, corrected for a small sample."""
        count = self._by_series(self._gather(lambda s: s.divisor))
        return corrected(self.aic, len(self._names), count)

    @property
    def bic(self) -> Any:
        """Schwarz's criterion, with n - k observations for ``reml`` as in R's nlme."""
        return self._penalised(lambda s: np.log(s.divisor))

    def _criterion(self, theta: Any, method: str) -> Array:
        points = as_floats("theta", theta)
        if not self._error_names or points.size % len(self._error_names):
            raise InputError(
                f"theta needs one column for each of: {listed(self._error_names) or 'nothing'}"
            )
        points = points.reshape(-1, len(self._error_names))
        values = self._gather(lambda s: s.criterion(points, method), len(points))
        return values[0] if self._batch is None else values
