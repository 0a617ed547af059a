"""What the ``errors`` of a regression may be: a name, one of our covariances, or the user's own."""

import re
from contextlib import suppress
from copy import deepcopy

import numpy as np
import pandas as pd

from shortseries.data.conversion import as_floats, column_names, index_of
from shortseries.data.copies import private_copy
from shortseries.data.types import Values
from shortseries.exceptions import InputError
from shortseries.models.error_models.arma import ARMA
from shortseries.models.error_models.covariances import Covariance, GroupEffects, LogLinearVariances

SPELLINGS = "iid, ma1, ar1, arma(p,q), arma(p,q)(P,Q,period)"

# This also takes sarma(1,1)x(0,1,12) and R's (1,1)(0,1)[12].
_MIXED = re.compile(
    r"s?arma\(?(?P<p>\d+),(?P<q>\d+)\)?"
    r"(?:x?\((?P<P>\d+),(?P<Q>\d+)(?:,|\)\[)(?P<period>\d+)[)\]])?"
)
_PURE = re.compile(r"(?P<kind>ar|ma)\(?(?P<order>\d+)\)?")


class Heteroscedastic(LogLinearVariances):
    """Independent errors with variances σ² exp((z_t - z̄)′θ), for ``fit_regression``.

    Args:
        z: A column or a table, with a row for each observation. Labelled rows are matched to the
            series' own. Rows beyond the sample serve for forecasts.

    Attributes:
        names: ``het.`` and the name of each column of z.
        bounds: The limits of each parameter.

    Examples:
        >>> import numpy as np
        >>> import shortseries as ss
        >>> rng = np.random.default_rng(0)
        >>> z = np.linspace(0, 2, 500)
        >>> y = np.exp(z / 2) * rng.standard_normal(500)
        >>> fit = ss.fit_regression(y, errors=ss.Heteroscedastic(z))
        >>> print(f"{fit.params['het.z1']:.1f}")
        1.1

    References:
        Harvey (1976), "Estimating regression models with multiplicative heteroscedasticity".
    """

    def __init__(self, z: Values) -> None:
        z = private_copy(z)
        values = as_floats("z", z)
        if values.ndim not in (1, 2) or not values.size or not np.isfinite(values).all():
            raise InputError("z must be a column or table of finite numbers, with none missing")
        values = values.reshape(len(values), -1)
        columns = column_names(z, values.shape[1], "z")
        for name, column in zip(columns, values.T, strict=True):
            if np.ptp(column) == 0:
                raise InputError(f"z's column {name} is constant; σ² covers that")
        super().__init__(values, [f"het.{name}" for name in columns])
        self._labels = index_of(z, len(values))


class ErrorComponents(GroupEffects):
    """Errors that are a random effect for each group plus noise, for ``fit_regression``.

    The noise has the variance σ². The parameter ``icc`` is the intraclass correlation, which is
    the effect's share of the errors' variance.

    Args:
        groups: A label for each observation. Labels beyond the sample serve for forecasts.

    Attributes:
        names: The one parameter's name.
        bounds: Its limits.

    Examples:
        >>> import shortseries as ss
        >>> y = [4.1, 3.8, 4.4, 6.0, 6.3, 5.6, 5.2, 4.7, 5.0]
        >>> errors = ss.ErrorComponents(list("aaabbbccc"))
        >>> print(f"{ss.fit_regression(y, errors=errors, method='reml').params['icc']:.2f}")
        0.90

    References:
        Searle, Casella and McCulloch (1992), "Variance Components", Chapter 3.
    """

    def __init__(self, groups: Values) -> None:
        groups = private_copy(groups)
        if np.ndim(groups) != 1:
            raise InputError("groups must be one label for each observation")
        codes, labels = pd.factorize(pd.Series(groups))
        if (codes < 0).any():
            raise InputError(f"groups has no label at position {codes.argmin()}")
        if not 1 < len(labels) < len(codes):
            raise InputError("groups needs at least two groups, and one with two observations")
        super().__init__(codes)
        self._labels = index_of(groups, len(codes))


def parse_arma(text: str) -> ARMA | None:
    """Read one of the ``SPELLINGS``, or return None if the text is none of them."""
    compact = text.lower().replace(" ", "")
    if compact == "iid":
        return ARMA(0, 0)
    if pure := _PURE.fullmatch(compact):
        order = int(pure["order"])
        return ARMA(order, 0) if pure["kind"] == "ar" else ARMA(0, order)
    if mixed := _MIXED.fullmatch(compact):
        seasonal = None
        if mixed["period"]:
            seasonal = (int(mixed["P"]), int(mixed["Q"]), int(mixed["period"]))
        return ARMA(int(mixed["p"]), int(mixed["q"]), seasonal)
    return None


def covariance_of(errors: object) -> Covariance:
    """Check a user's ``errors``, and return a covariance that they cannot change afterwards."""
    if isinstance(errors, str):
        arma = parse_arma(errors)
        if arma is None:
            raise InputError(f"unknown errors {errors!r}; use {SPELLINGS}")
        return arma
    if type(errors) is ARMA:
        return deepcopy(errors)
    if not isinstance(errors, Covariance):
        raise InputError(f"errors must be {SPELLINGS}, or an object with names, bounds and matrix")
    limits = as_floats("errors.bounds", errors.bounds)
    has_pairs = limits.shape == (len(errors.names), 2)
    if not (has_pairs and np.isfinite(limits).all() and (np.diff(limits) > 0).all()):
        raise InputError("errors.bounds needs a finite (low, high) for each of errors.names")
    with suppress(Exception):  # What cannot be copied, such as an open file, is shared.
        return deepcopy(errors)
    return errors


def checked_bounds(bounds: object, covariance: Covariance) -> tuple[float, float] | None:
    """Check a user's ``bounds``, which must narrow those of a covariance's only parameter."""
    if bounds is None:
        return None
    if len(covariance.names) != 1:
        raise InputError("bounds is for one error parameter")
    given = as_floats("bounds", bounds)
    low, high = covariance.bounds[0]
    if given.shape != (2,) or not low <= given[0] < given[1] <= high:
        raise InputError(
            f"bounds is for one error parameter, as (low, high) within [{low:g}, {high:g}]"
        )
    return float(given[0]), float(given[1])
