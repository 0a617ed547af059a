"""Tests of what the intervals assume, on a series that has been whitened for its errors."""

from typing import NamedTuple

import numpy as np
import scipy

from shortseries.arrays import Array, Indices
from shortseries.models.first_order.ar1 import AR1
from shortseries.models.first_order.solution import FirstOrderSolution
from shortseries.models.gls.design import Design

_FEWEST_DF_FOR_SEASON = 4
_FEWEST_DF_IN_PHASE = 1.5
_NEGLIGIBLE = 1e-8
# With so many observations for each, the regressors leave the autocorrelations as they are.
_AMPLE_FOR_A_REGRESSOR = 500


class Test(NamedTuple):
    """A test's result, which is NaN where the series is too short for it."""

    statistic: float = np.nan
    df: float = np.nan
    pvalue: float = np.nan


class Whitened:
    """The least squares fit of y on x, once both are whitened. ``rows`` has y and then each x."""

    def __init__(self, rows: Array) -> None:
        white_y, *white_x = rows
        self.basis, self._triangle = np.linalg.qr(np.column_stack(white_x))
        self.residuals = white_y - self.basis @ (white_y @ self.basis)
        self.squares = float(self.residuals @ self.residuals)
        # Each residual's share of the degrees of freedom is one less its leverage.
        self.df_shares = 1 - (self.basis**2).sum(axis=1)

    def weights(self, contrasts: Array) -> Array:
        """Return the weight of each whitened observation in each contrast, as (n, contrasts)."""
        return self.basis @ np.linalg.solve(self._triangle.T, contrasts.T)


def ar1_innovations(rows: Array, times: Indices, phi: float) -> Array:
    """Whiten each row at the AR(1) coefficient φ."""
    return AR1(np.diff(times, prepend=-np.inf)).innovations(np.full(len(rows), phi), rows)


def autocorrelation(whitened: Whitened, times: Indices, lags: int) -> Test:
    """Test the residuals as Ljung and Box (1978) do, but allow for the regressors.

    Season dummies give the residuals of two years an autocorrelation of −1/2 at lag 12. So each
    autocorrelation e′Ae/e′e is centred and scaled by its exact moments (Durbin and Watson, 1950),
    and their sum of squares is referred to a scaled χ² with the right mean and variance.
    """
    basis = whitened.basis
    if len(times) > _AMPLE_FOR_A_REGRESSOR * basis.shape[1]:
        basis = basis[:, :0]
    spread = np.zeros((times[-1] - times[0] + 1 + 2 * lags, 1 + basis.shape[1]))
    rows = times - times[0] + lags
    spread[rows] = np.column_stack([whitened.residuals, basis])
    # A is half the sum of the shifts forward and back by a lag.
    shifted = np.array([spread[rows - lag] + spread[rows + lag] for lag in range(1, lags + 1)]) / 2
    correlations = shifted[:, :, 0] @ whitened.residuals / whitened.squares

    # These are tr(MA) and tr(MAMA′) for the projection M = I − BB′ on the residuals.
    m = len(times) - basis.shape[1]
    of_basis = shifted[:, :, 1:]
    inner = basis.T @ of_basis
    pairs = [np.isin(times + lag, times).sum() for lag in range(1, lags + 1)]
    traces = -np.trace(inner, axis1=1, axis2=2)
    products = np.diag(pairs) / 2 - 2 * np.tensordot(of_basis, of_basis, axes=((1, 2), (1, 2)))
    products += np.tensordot(inner, inner, axes=((1, 2), (1, 2)))
    covariance = 2 * (products - np.outer(traces, traces) / m) / (m * (m + 2))

    varies = covariance.diagonal() > _NEGLIGIBLE / m
    if varies.sum() < 2:
        return Test()
    deviations = np.sqrt(covariance.diagonal()[varies])
    statistic = (((correlations - traces / m)[varies] / deviations) ** 2).sum()
    scale = ((covariance[np.ix_(varies, varies)] / np.outer(deviations, deviations)) ** 2).sum()
    scale /= varies.sum()
    df = varies.sum() / scale
    return Test(statistic / scale, df, scipy.special.chdtrc(df, statistic / scale))


@np.errstate(all="ignore")
def added_terms(y: Array, x: Array, times: Indices, terms: Array) -> Test:
    """Test further regressors by F, and average the p-value over the marginal likelihood of φ.

    The likelihood is that of the model that has the terms. Without them a smooth season would pass
    for autocorrelation, and hide itself.
    """
    basis, _ = np.linalg.qr(x)
    directions, sizes, _ = np.linalg.svd(terms - basis @ (basis.T @ terms), full_matrices=False)
    larger = np.column_stack([basis, directions[:, sizes > _NEGLIGIBLE]])
    added, df = larger.shape[1] - x.shape[1], len(y) - larger.shape[1]
    if not added or df < _FEWEST_DF_FOR_SEASON:
        return Test()
    structure = AR1(np.diff(times, prepend=-np.inf))
    fits = [
        FirstOrderSolution(structure, Design(each, ["x"] * each.shape[1]), y[None], "reml")
        for each in (basis, larger)
    ]
    rows, phi, with_prior = next(fits[1].nodes(1))
    flat = with_prior - structure.log_prior(phi[..., 0])
    without, within = (fit.gls_at(rows, phi) for fit in fits)
    f = (without.squares - within.squares) / added / (within.squares / df)
    log_weights = flat - (df * np.log(within.squares) + within.log_determinants) / 2
    weights = scipy.special.softmax(log_weights)
    return Test(
        f.flat[weights.argmax()], added, (weights * scipy.special.fdtrc(added, df, f)).sum()
    )


class PhaseVariances:
    """The variance of the innovations in each phase. ``phases`` numbers each observation's."""

    def __init__(self, whitened: Whitened, phases: Indices) -> None:
        self._whitened, self._phases = whitened, phases
        self._df = np.bincount(phases, whitened.df_shares)
        self._squares = np.bincount(phases, whitened.residuals**2)
        self._is_known = self._df >= _FEWEST_DF_IN_PHASE
        self._pooled = whitened.squares / self._df.sum()

    @property
    def variances(self) -> Array:
        """Each phase's variance, or NaN if it is too short to have one."""
        return self._squares / np.where(self._is_known, self._df, np.nan)

    @np.errstate(divide="ignore")
    def equality(self) -> Test:
        """Test that the variances are equal (Bartlett, 1937)."""
        df, variances = self._df[self._is_known], self.variances[self._is_known]
        if len(df) < 2 or not variances.any():
            return Test()
        pooled = df @ variances / df.sum()
        correction = 1 + ((1 / df).sum() - 1 / df.sum()) / (3 * (len(df) - 1))
        statistic = df @ np.log(pooled / variances) / correction
        return Test(statistic, len(df) - 1, scipy.special.chdtrc(len(df) - 1, statistic))

    @np.errstate(all="ignore")
    def widening(self, contrasts: Array) -> Array:
        """Return each contrast's width under these variances (Welch, 1947), over that under one."""
        total_df = self._df.sum()
        in_phase = np.equal.outer(np.arange(len(self._df)), self._phases)
        shares = in_phase @ self._whitened.weights(contrasts) ** 2
        parts = np.nan_to_num(self.variances, nan=self._pooled)[:, None] * shares
        own_df = np.where(self._is_known, self._df, total_df)
        df = parts.sum(axis=0) ** 2 / (1 / own_df @ parts**2)
        quantiles = scipy.special.stdtrit(df, 0.975) / scipy.special.stdtrit(total_df, 0.975)
        return quantiles * np.sqrt(parts.sum(axis=0) / (self._pooled * shares.sum(axis=0)))

    @np.errstate(all="ignore")
    def outlier(self) -> tuple[int, Test]:
        """Find the residual that is largest beside the rest of its phase, with Bonferroni's p."""
        residuals, shares = self._whitened.residuals, self._whitened.df_shares
        df = self._df[self._phases] - 1
        others = np.maximum(self._squares[self._phases] - residuals**2 / shares, 0) / df
        t = np.abs(residuals) / np.sqrt(shares * others)
        is_testable = (df >= _FEWEST_DF_FOR_SEASON) & (shares > _NEGLIGIBLE) & (others > 0)
        if not is_testable.any():
            return 0, Test()
        pvalues = np.where(is_testable, 2 * scipy.special.stdtr(df, -t), 1)
        row = int(pvalues.argmin())
        return row, Test(t[row], df[row], min(1, is_testable.sum() * pvalues[row]))
