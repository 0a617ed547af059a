"""What ``errors`` may be, as an object or in words."""

import re
from contextlib import suppress
from copy import deepcopy

import numpy as np

from shortseries.data.conversion import as_floats
from shortseries.exceptions import InputError
from shortseries.models.error_models.arma import ARMA
from shortseries.models.error_models.covariances import Covariance

SPELLINGS = "iid, ma1, ar1, arma(p,q), arma(p,q)(P,Q,period)"


def spelt(text: str) -> ARMA | None:
    compact = text.lower().replace(" ", "")
    if found := re.fullmatch(
        r"s?arma\(?(\d+),(\d+)\)?(?:x?\((\d+),(\d+)(?:,|\)\[)(\d+)[)\]])?", compact
    ):
        seasonal = (int(found[3]), int(found[4]), int(found[5])) if found[3] else None
        return ARMA(int(found[1]), int(found[2]), seasonal)
    if found := re.fullmatch(r"(ar|ma)\(?(\d+)\)?", compact):
        return ARMA(int(found[2]), 0) if found[1] == "ar" else ARMA(0, int(found[2]))
    return ARMA(0, 0) if compact == "iid" else None


def covariance_of(errors: object) -> Covariance:
    if isinstance(errors, str):
        if (found := spelt(errors)) is None:
            raise InputError(f"unknown errors {errors!r}; use {SPELLINGS}")
        return found
    if type(errors) is ARMA:
        return deepcopy(errors)
    if not isinstance(errors, Covariance):
        raise InputError(f"errors must be {SPELLINGS}, or an object with names, bounds and matrix")
    limits = as_floats("errors.bounds", errors.bounds)
    if limits.shape != (len(errors.names), 2) or not (
        np.isfinite(limits).all() and (np.diff(limits) > 0).all()
    ):
        raise InputError("errors.bounds needs a finite (low, high) for each of errors.names")
    # The fit uses it again later, when the caller may have changed the arrays that it holds.
    with suppress(Exception):  # What cannot be copied, such as an open file, is shared.
        return deepcopy(errors)
    return errors


def checked_bounds(bounds: object, covariance: Covariance) -> tuple[float, float] | None:
    if bounds is None:
        return None
    if len(covariance.names) != 1:
        raise InputError("bounds is for one error parameter")
    given, (low, high) = as_floats("bounds", bounds), covariance.bounds[0]
    if given.shape != (2,) or not low <= given[0] < given[1] <= high:
        raise InputError(
            f"bounds is for one error parameter, as (low, high) within [{low:g}, {high:g}]"
        )
    return float(given[0]), float(given[1])
