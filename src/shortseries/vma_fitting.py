"""``fit_vma``."""

import numpy as np
import pandas as pd

from shortseries.arrays import Array
from shortseries.data.conversion import choose, refuse_infinite, whole_number
from shortseries.data.copies import owned
from shortseries.data.types import Time, Values
from shortseries.data.vectors import VectorData, vector_data
from shortseries.exceptions import DegenerateError, InputError
from shortseries.models.vma.linear import default_var_order
from shortseries.models.vma.solution import Sample
from shortseries.options import METHODS
from shortseries.status import Status
from shortseries.vma import REMEDY, VMAFit

_MOST_COEFFICIENTS, _MOST_MISSING, _MOST_WORK = 600, 500, 50_000_000


def _refuse_sizes(n: int, k: int, order: int, method: str, lags: int) -> None:
    fewest = (
        order * k + k + 2
        if method == "eml"
        else max(lags * (k + 1) + k, lags + order * (k + 1) + k) + 1
    )
    if n < fewest:
        hint = "" if method == "eml" else f" with var_order={lags}"
        raise InputError(
            f"{method}{hint} needs at least {fewest} observations of {k} series, but has {n}"
        )
    width = order * k * k + (2 * order + lags) * k if method == "ghr" else order * k + lags
    if order * k * k > _MOST_COEFFICIENTS or n * k * width > _MOST_WORK:
        raise InputError(
            f"this model is too large: the limits are {_MOST_COEFFICIENTS} coefficients and, for "
            f"{method} at this order, {_MOST_WORK // (k * width):,} observations"
        )


def _refuse_gaps(z: Array, names: list[str], index: pd.Index, order: int, method: str) -> None:
    if not len(gaps := np.argwhere(np.isnan(z))):
        return
    if method != "eml":
        raise InputError(
            f"{method} cannot use missing values ({names[gaps[0, 1]]} at "
            f"{index[gaps[0, 0]]}); use eml"
        )
    if len(gaps) > _MOST_MISSING or len(gaps) * z.size > _MOST_WORK:
        most = min(_MOST_MISSING, _MOST_WORK // z.size)
        raise InputError(f"eml is limited to {most} missing values here, but there are {len(gaps)}")
    counts = np.isfinite(z).sum(axis=0)
    if counts.min() < (fewest := (order + 1) * z.shape[1] + 2):
        raise InputError(
            f"{names[counts.argmin()]} needs at least {fewest} observations, but has {counts.min()}"
        )


@np.errstate(all="ignore")
def fit_vectors(
    data: VectorData,
    order: int,
    trend: str,
    method: str,
    var_order: int | None,
    ghr_sigma: str = "residuals",
) -> VMAFit:
    choose("method", method, METHODS["vma"])
    choose("trend", trend, ("n", "c"))
    choose("ghr_sigma", ghr_sigma, ("residuals", "noise"))
    order, (_, n, k) = whole_number("order", order), data.values.shape
    lags = (
        default_var_order(n, k, order)
        if var_order is None
        else whole_number("var_order", var_order)
    )
    _refuse_sizes(n, k, order, method, lags)

    def fit_one(z: Array) -> Sample | Status:
        try:
            refuse_infinite("z", z, data.index)
            _refuse_gaps(z, data.names, data.index, order, method)
            return Sample(z, data.names, order, trend == "c", method, lags, ghr_sigma)
        except InputError as error:
            if data.single:
                raise
            return Status.DEGENERATE if isinstance(error, DegenerateError) else Status.INVALID_DATA
        except np.linalg.LinAlgError:
            return Status.FAILED

    return VMAFit(method, [fit_one(z) for z in data.values], data, order, trend, lags)


def fit_vma(
    z: Values,
    order: int = 1,
    *,
    trend: str = "c",
    method: str = "eml",
    var_order: int | None = None,
    ghr_sigma: str = "residuals",
    time: Time = None,
) -> VMAFit:
    """Fit z_t = μ + a_t + Θ₁a_{t-1} + … (Flores de Frutos and Serrano, eq. 1, with a plus sign).

    Args:
        z: One sample (N, k) with a column for each series, or a batch (R, N, k).
        order: q, the number of lags.
        trend: ``"c"`` for a mean, or ``"n"`` for none.
        method: ``eml`` (exact ML, which alone can use missing values), ``ghr``, ``dr`` or ``hr``.
        var_order: Lags of the long VAR. The default is about √N, less in a short sample.
        ghr_sigma: GHR's Σ: from the VAR's ``"residuals"`` (eq. 38) or the ``"noise"`` (eq. 39).
        time: As for ``fit_regression``. A column of times is never taken for a series.
    """
    data = vector_data(owned(z), owned(time))
    fit = fit_vectors(data, order, trend, method, var_order, ghr_sigma)
    fit._warn_of_status(REMEDY)
    return fit
