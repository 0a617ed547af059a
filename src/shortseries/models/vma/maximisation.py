"""Maximise the exact likelihood. A search may cross the unit circle, and is reflected back."""

from collections.abc import Sequence
from contextlib import suppress
from functools import reduce
from typing import NamedTuple

import numpy as np
from scipy.linalg.blas import dsymv, dsyr2, idamax

from shortseries.arrays import Array
from shortseries.exceptions import InputError
from shortseries.models.vma.likelihood import Evaluation, Likelihood
from shortseries.models.vma.linear import default_var_order, fit_linear
from shortseries.models.vma.polynomials import UNIT_CIRCLE, largest_root, reflect
from shortseries.options import VMAMethod

_MOST_ITERATIONS = 400
_MOST_BACKTRACKS = 12
_MOST_ATTEMPTS = 6
# For a sample of 100, a search has converged once no part of the gradient is larger than this.
_GRADIENT_TOLERANCE = 1e-6
_RELATIVE_ROUNDING = 1e-12
# Two maxima this near in value are tied.
_TIED = 1e-7
# A search is about to find a known maximum again if it is this near its value, and expects to gain
# no more than this.
_NEARLY_KNOWN = 1e-4
_LARGEST_ROOT_AT_START = 0.9
_ROOT_BESIDE_CIRCLE = 0.99
# This is a minute or two. The size of a sample does not tell its cost: a search takes under a
# hundred evaluations if the roots are well inside the unit circle, and thousands if they are on it.
_MOST_WORK = 5_000_000_000


class LocalMaximum(NamedTuple):
    """The end of a search, where ``value`` is the negative log-likelihood."""

    value: float
    ma: Array
    sigma: Array
    converged: bool


def _largest(vector: Array) -> float:
    """Return the largest absolute value, in a fifth of NumPy's time."""
    return abs(vector.item(idamax(vector)))


def _line_search(
    likelihood: Likelihood, point: Array, here: Evaluation, direction: Array
) -> tuple[Array, Evaluation] | None:
    """Shorten a step until it meets Armijo's condition. Return it and the evaluation, or None."""
    step = direction / max(1.0, 5 * _largest(direction))
    for _ in range(_MOST_BACKTRACKS):
        there = likelihood.evaluate(point + step)
        allowed = here.value + 1e-4 * step.dot(here.gradient) + _RELATIVE_ROUNDING * abs(here.value)
        if there is not None and there.value <= allowed:
            return step, there
        step *= 0.3
    return None


def _bfgs(
    likelihood: Likelihood, ma: Array, sigma: Array, known: Sequence[LocalMaximum]
) -> LocalMaximum | None:
    """Search by BFGS, or return None on nearing a ``known`` maximum.

    SciPy's line search cannot cope with points at which the likelihood is not computable.
    """
    point = likelihood.pack(ma, sigma)

    def end(value: float, converged: bool) -> LocalMaximum:
        return LocalMaximum(value, *reflect(*likelihood.unpack(point)), converged)

    here = likelihood.evaluate(point)
    if here is None:
        return end(np.inf, converged=False)
    known_values = [maximum.value for maximum in known if maximum.converged]
    # BLAS reads and updates only the upper triangle.
    inverse_hessian = np.eye(len(point), order="F") / (3 * likelihood.length)
    tolerance = _GRADIENT_TOLERANCE * np.sqrt(likelihood.length / 100)
    for _ in range(_MOST_ITERATIONS):
        if _largest(here.gradient) < tolerance:
            return end(here.value, converged=True)
        if likelihood.work > _MOST_WORK:
            raise InputError(
                f"eml has not converged within its limit of work for {likelihood.k} series of this "
                "length. The search is slow if a root is near the unit circle, as after one "
                "difference too many or too few. Use the method hr, or a smaller model or sample"
            )
        direction = dsymv(-1.0, inverse_hessian, here.gradient)
        is_nearly_known = any(0 <= here.value - value < _NEARLY_KNOWN for value in known_values)
        if is_nearly_known and -direction.dot(here.gradient) < _NEARLY_KNOWN:
            return None

        accepted = _line_search(likelihood, point, here, direction)
        if accepted is None:
            break
        step, there = accepted
        change = there.gradient - here.gradient
        curvature = step.dot(change)
        if curvature > 0:
            scaled = dsymv(1 / curvature, inverse_hessian, change)
            partner = (1 + change.dot(scaled)) / (2 * curvature) * step - scaled
            inverse_hessian = dsyr2(1.0, step, partner, a=inverse_hessian, overwrite_a=True)
        point, here = point + step, there
    return end(here.value, converged=False)


def _search(likelihood: Likelihood, ma: Array, sigma: Array, known: list[LocalMaximum]) -> None:
    """Search from one start, and again from its reflection if need be. Add the end to ``known``."""
    for attempt in range(1, _MOST_ATTEMPTS + 1):
        maximum = _bfgs(likelihood, ma, sigma, known)
        if maximum is None:
            return
        if maximum.converged or attempt == _MOST_ATTEMPTS:
            known.append(maximum)
            return
        ma, sigma = maximum.ma, maximum.sigma


def _better(first: LocalMaximum, second: LocalMaximum) -> LocalMaximum:
    """Return the higher maximum or, of two that are tied, one that converged."""
    if abs(first.value - second.value) < _TIED:
        return first if first.converged else second
    return second if second.value < first.value else first


def _with_largest_root(ma: Array, size: float) -> Array:
    """Scale all the inverse roots, so that the largest has this size."""
    return ma * (size / largest_root(ma)) ** np.arange(1, len(ma) + 1)[:, None, None]


def _starts(z: Array, q: int) -> list[tuple[Array, Array]]:
    """Return (Θ, Σ) of white noise, and those of ``hr`` and ``dr`` unless they break down."""
    n, k = z.shape
    filled = np.nan_to_num(z)
    starts: list[tuple[Array, Array]] = [(np.zeros((q, k, k)), filled.T @ filled / n)]
    methods: tuple[VMAMethod, ...] = ("hr", "dr")
    for method in methods:
        with suppress(np.linalg.LinAlgError, ValueError), np.errstate(all="ignore"):
            estimate = fit_linear(filled, q, method, default_var_order(n, k, q))
            ma, sigma = reflect(estimate.ma, estimate.sigma)
            np.linalg.cholesky(sigma)
            if method == "hr" and largest_root(ma) > _LARGEST_ROOT_AT_START:
                ma = _with_largest_root(ma, _LARGEST_ROOT_AT_START)
            starts.append((ma, sigma))
    return starts


def maximise(likelihood: Likelihood, z: Array) -> LocalMaximum:
    """Return the best of the maxima that are reached from several starts.

    A maximum inside the unit circle often has a rival on it, so one more search starts there.
    """
    known: list[LocalMaximum] = []
    for ma, sigma in _starts(z, likelihood.order):
        _search(likelihood, ma, sigma, known)
    best = reduce(_better, known)
    if 0 < largest_root(best.ma) < 1 - UNIT_CIRCLE:
        _search(likelihood, _with_largest_root(best.ma, _ROOT_BESIDE_CIRCLE), best.sigma, known)
    return reduce(_better, known)


def observed_covariance(likelihood: Likelihood, ma: Array, sigma: Array) -> Array:
    """Return the inverse Hessian's block for Θ, or NaN if this is not a maximum."""
    step = 1e-6
    centre = likelihood.pack(ma, sigma)
    unknown = np.full((ma.size, ma.size), np.nan)
    gradients = []
    for point in (centre, *(centre + step * np.eye(len(centre)))):
        evaluation = likelihood.evaluate(point)
        if evaluation is None:
            return unknown
        gradients.append(evaluation.gradient)
    hessian = (np.array(gradients[1:]) - gradients[0]) / step
    hessian = (hessian + hessian.T) / 2
    is_maximum = np.linalg.eigvalsh(hessian)[0] > 0
    return np.linalg.inv(hessian)[: ma.size, : ma.size] if is_maximum else unknown
