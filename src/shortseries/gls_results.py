"""A regression's or a panel's intervals, p-values, contrasts and forecasts."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from shortseries.arrays import Array
from shortseries.data.conversion import as_floats, choose, listed
from shortseries.exceptions import InputError
from shortseries.gathering import GatheredFit
from shortseries.models.gls.batch import Piece
from shortseries.models.gls.solution import Generalised, Solution
from shortseries.models.inference.targets import Target, contrasts
from shortseries.options import INFERENCES
from shortseries.results import check_alpha, normal_quantile, two_sided

if TYPE_CHECKING:
    from shortseries.models.inference.distributions import Distribution

Weights: TypeAlias = Mapping[str, float] | Sequence[float] | pd.Series | Array
# What is wanted of a distribution, for some rows of the batch: a few arrays of one shape.
Reading = Callable[["Distribution", NDArray[np.intp]], Sequence[Array]]
_IN_WORDS = {
    "plugin": "plug-in, which takes the error parameters as known",
    "averaged": "averaged over the error parameters",
    "satterthwaite": "Satterthwaite's",
}
_MUCH_NARROWER, _SHORT = 2 / 3, 5000


def _distributions(
    solution: Solution, target: Target, count: int, inference: str
) -> Iterator[tuple[slice, "Distribution"]]:
    from shortseries.models.inference.averaging import averaged
    from shortseries.models.inference.satterthwaite import satterthwaite

    assert isinstance(solution, Generalised)
    if inference == "averaged":
        return averaged(solution, target, count)
    return satterthwaite(solution, target)


class GLSFit(GatheredFit):
    """``inference`` governs all of them alike."""

    def __init__(
        self,
        method: str,
        coefficients: list[str],
        error_names: list[str],
        solved: tuple[list[Piece], NDArray[np.int8]],
        batch: pd.Index | None,
        inference: str,
    ) -> None:
        choose("inference", inference, INFERENCES)
        self.inference = inference
        super().__init__(method, coefficients, error_names, solved, batch)

    def _infer(
        self,
        distributions: Callable[[Piece], Iterator[tuple[slice, "Distribution"]]],
        read: Reading,
        *shape: int,
    ) -> Array:
        """What ``read`` gives of each series' distribution, as (series, *shape)."""

        def part(piece: Piece) -> Array:
            blocks = (read(found, piece.rows[rows]) for rows, found in distributions(piece))
            return np.concatenate([np.stack(block, axis=1) for block in blocks])

        return self._by_piece(part, *shape)

    def _of_contrasts(
        self, matrix: Array, read: Reading, parts: int, inference: str | None = None
    ) -> Array:
        """For each row of ``matrix``, which weighs the coefficients: (series, parts, rows)."""
        from shortseries.models.inference.distributions import Student

        inference = inference or self.inference

        def distributions(piece: Piece) -> Iterator[tuple[slice, "Distribution"]]:
            s = piece.solution
            if inference != "plugin":
                return _distributions(s, contrasts(matrix), len(matrix), inference)
            own = np.array_equal(matrix, np.eye(matrix.shape[1]))
            variance = s.beta_variance if own else np.vecdot(matrix @ s.beta_covariance(), matrix)
            # Student's t where σ² allows for the coefficients, and otherwise the normal.
            freedom = np.inf if s.divisor == s.n else s.divisor
            return iter([(slice(None), Student(s.beta @ matrix.T, np.sqrt(variance), freedom))])

        if not len(matrix):
            return np.empty((len(self._codes), parts, 0))
        return self._infer(distributions, read, parts, len(matrix))

    def _contrast_limits(self, matrix: Array, alpha: float, inference: str | None = None) -> Array:
        return self._of_contrasts(matrix, lambda found, _: found.limits(alpha), 2, inference)

    def _coefficient_limits(self, alpha: float, inference: str | None = None) -> Array:
        return self._contrast_limits(np.eye(len(self._coefficients)), alpha, inference)

    def _intervals(self, alpha: float) -> tuple[Array, Array]:
        """σ² has its limits on a log scale."""
        z = normal_quantile(alpha)

        def limits(s: Solution) -> Array:
            (low, high), factor = s.theta_limits(z), np.exp(z * np.sqrt(2 / s.divisor))
            ends = [
                np.column_stack([low, s.sigma2 / factor]),
                np.column_stack([high, s.sigma2 * factor]),
            ]
            return np.stack(ends, axis=1)

        rest = self._gather(limits, 2, len(self._error_names) + 1)
        both = np.concatenate([self._coefficient_limits(alpha), rest], axis=2)
        return both[:, 0], both[:, 1]

    def _pvalues(self) -> Array:
        own = self._of_contrasts(np.eye(len(self._coefficients)), lambda d, _: [d.pvalues()], 1)
        scores = self._gather(lambda s: s.theta_scores(), len(self._error_names))
        return np.column_stack([own[:, 0], two_sided(scores), np.full(len(own), np.nan)])

    def _weights(self, weights: Weights) -> Array:
        names = self._coefficients
        if isinstance(weights, Mapping | pd.Series):
            if unknown := [name for name in dict(weights) if name not in names]:
                raise InputError(f"{unknown[0]!r} is not one of the coefficients: {listed(names)}")
            weights = [dict(weights).get(name, 0) for name in names]
        values = as_floats("the contrast", weights)
        if values.shape != (len(names),) or not (np.isfinite(values).all() and values.any()):
            raise InputError(
                f"a contrast needs weights, not all 0, for: {listed(names) or 'nothing'}"
            )
        return values[None]

    def contrast(self, weights: Weights, *, alpha: float = 0.05) -> Any:
        """A weighted sum of the coefficients, such as ``{"level_change": 1, "slope_change": 6}``.

        Returns its ``estimate``, ``se``, ``lower``, ``upper`` and ``pvalue``: a Series, or for a
        batch a DataFrame. Like ``bse``, ``se`` takes the error parameters as known.
        """
        check_alpha(alpha)
        matrix, k = self._weights(weights), len(self._coefficients)
        inferred = self._of_contrasts(matrix, lambda d, _: [*d.limits(alpha), d.pvalues()], 3)
        variance = self._gather(lambda s: s.beta_covariance(), k, k) @ matrix[0] @ matrix[0]
        values = np.column_stack(
            [self._estimates()[:, :k] @ matrix[0], np.sqrt(variance), inferred[..., 0]]
        )
        table = pd.DataFrame(values, self._batch, ["estimate", "se", "lower", "upper", "pvalue"])
        return table.iloc[0].rename(None) if self._batch is None else table

    def _forecast_table(
        self, targets: Callable[[Piece], Target], index: pd.Index, alpha: float
    ) -> pd.DataFrame:
        """The mean is the prediction at the estimates, whatever the inference."""
        from shortseries.models.inference.distributions import Student

        check_alpha(alpha)
        means = np.full((len(self._codes), len(index)), np.nan)

        def distributions(piece: Piece) -> Iterator[tuple[slice, "Distribution"]]:
            solution, target = piece.solution, targets(piece)
            linear = target(slice(None), solution.theta[:, None])
            means[piece.rows] = mean = linear.location(solution.beta[:, None])[:, 0]
            if self.inference != "plugin":
                return _distributions(solution, target, len(index), self.inference)
            scale = np.sqrt(solution.sigma2[:, None] * linear.noise[:, 0])
            return iter([(slice(None), Student(mean, scale, np.inf))])

        def read(found: "Distribution", rows: NDArray[np.intp]) -> list[Array]:
            return [means[rows], found.spread(means[rows]), *found.limits(alpha)]

        values = self._infer(distributions, read, 4, len(index)).swapaxes(1, 2).reshape(-1, 4)
        if self._batch is not None:
            index = pd.MultiIndex.from_product([self._batch.to_flat_index(), index])
        return pd.DataFrame(values, index, ["mean", "se", "lower", "upper"])

    def _facts(self) -> dict[str, str]:
        facts = {"Method": self.method, "Intervals": _IN_WORDS[self.inference]}
        if self._batch is None:
            facts["Observations"] = str(self.nobs)
            if not np.isnan(self.aic):
                facts["AIC, BIC"] = f"{self.aic:.3f}, {self.bic:.3f}"
        return facts

    @property
    def _averages_quickly(self) -> bool:
        return self.method != "conditional" and self.nobs <= _SHORT

    @np.errstate(all="ignore")
    def _cautions(self, alpha: float) -> list[str]:
        if self.inference != "plugin" or not (self._coefficients and self._averages_quickly):
            return []
        own, honest = (self._coefficient_limits(alpha, name)[0] for name in ("plugin", "averaged"))
        shares = (own[1] - own[0]) / (honest[1] - honest[0])
        if not len(narrow := np.flatnonzero(shares < _MUCH_NARROWER)):
            return []
        return [
            f"Caution: the intervals of {listed(self._coefficients[i] for i in narrow)} are much "
            "narrower than the averaged ones, which allow for doubt about the error parameters. "
            "In a short series they cover too seldom. Use averaged inference."
        ]
